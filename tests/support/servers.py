"""A web server on loopback that answers as a test tells it to."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

import osmium

from lmd_gis.streets.writing import elements_of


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
            self.send_response(status)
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


def overpass_of(streets):
    """Answers with a street file's elements, and with its relations only if the query asks for restrictions."""
    elements = list(elements_of(osmium.io.FileBuffer(streets.pbf, "pbf")))
    for element in elements:
        for member in element.get("members", ()):
            member["type"] = {"n": "node", "w": "way", "r": "relation"}[member["type"]]

    def answer(request):
        if request.startswith("/search"):
            place = {"boundingbox": ["49.99", "50.02", "8.0", "8.14"], "lat": "50", "lon": "8", "importance": 1}
            return 200, {}, [place | {"geojson": {"type": "Point", "coordinates": [8, 50]}}] * ("Testville" in request)
        return 200, {}, {"elements": [e for e in elements[::-1] if e["type"] != "relation" or "restriction" in request]}

    return answer
