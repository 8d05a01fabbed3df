"""A web server on loopback that answers as a test tells it to."""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

import osmium

from lmd_gis.streets.osm.write_pbf import elements_of


@contextmanager
def serving(answer):
    """`answer` takes a request's text and returns status, headers and body. Yields the URL and the requests seen."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            seen.append(f"{self.path} {unquote_plus(body)} {self.headers['User-Agent']}")
            status, headers, content = answer(seen[-1])
            content = content if isinstance(content, bytes) else json.dumps(content).encode()
            self.send_response_only(status)
            for name, value in ({"Content-Length": len(content)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = respond

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}", seen
    finally:
        server.shutdown()
        server.server_close()


TESTVILLES = [
    {"display_name": "Testville, Ohio", "boundingbox": ["40", "40.05", "-83", "-82.9"], "importance": 0.2},
    {"display_name": "Testville, Hesse", "boundingbox": ["49.99", "50.02", "8.0", "8.14"], "importance": 0.6},
]
_STATEMENT = re.compile(r'(\w+)\["([^"]+)"(?:([=~])"([^"]+)")?\]\(')
_TYPES = {"nw": ("node", "way"), "nwr": ("node", "way", "relation"), "wr": ("way", "relation")}


def overpass_of(streets):
    """Answers with those of a street file's elements that the query's tags select, and with their members and nodes."""
    elements = {(e["type"], e["id"]): e for e in elements_of(osmium.io.FileBuffer(streets.pbf, "pbf"))}
    for element in elements.values():
        for member in element.get("members", ()):
            member["type"] = {"n": "node", "w": "way", "r": "relation"}[member["type"]]

    def is_selected(element, types, key, operator, value):
        pattern = value if operator == "~" else f"^{value or '.*'}$"
        has_tag = key in element["tags"] and re.search(pattern, element["tags"][key])
        return has_tag and element["type"] in _TYPES.get(types, (types,))

    def answer(request):
        if request.startswith("/search"):
            return 200, {}, TESTVILLES * ("Testville" in request)
        statements = _STATEMENT.findall(request)
        found = {key for key, element in elements.items() if any(is_selected(element, *each) for each in statements)}
        found |= {(m["type"], m["ref"]) for key in found for m in elements[key].get("members", ())} & elements.keys()
        found |= {("node", node) for key in found for node in elements[key].get("nodes", ())} & elements.keys()
        return 200, {}, {"elements": [elements[key] for key in sorted(found, reverse=True)]}

    return answer
