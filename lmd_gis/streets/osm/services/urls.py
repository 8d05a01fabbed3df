"""The public servers, their policies, and the addresses of others as people paste them."""

import re
from urllib.parse import parse_qsl, urlencode, urlsplit

from lmd_gis.model.problems import InputError

OVERPASS_URL = "https://overpass-api.de/api"
OVERPASS_POLICY = "https://dev.overpass-api.de/overpass-doc/en/preface/commons.html"
NOMINATIM_URL = "https://nominatim.openstreetmap.org"
NOMINATIM_POLICY = "https://operations.osmfoundation.org/policies/nominatim/"

_OVERPASS_PAGES = re.compile(r"(/+(interpreter|status|timestamp|map))*/*$", re.IGNORECASE)
_NOMINATIM_PAGES = re.compile(r"(/+ui)?(/+(search|reverse|status)(\.php|\.html)?)?/*$", re.IGNORECASE)
# What a copied address asked for. Any other parameter may be the user's key, and stays.
_QUESTIONS = ("data", "bbox", "q", "format", "limit")


def overpass_url(pasted: str | None) -> str:
    url = _without_page(pasted, OVERPASS_URL, _OVERPASS_PAGES)
    if "overpass-turbo" in host_of(url):
        raise InputError(f"{host_of(url)} is a web page for trying queries. Give a server, such as {OVERPASS_URL}.")
    return url


def nominatim_url(pasted: str | None) -> str:
    return _without_page(pasted, NOMINATIM_URL, _NOMINATIM_PAGES)


def page_url(url: str, page: str) -> str:
    parts = urlsplit(url)
    return parts._replace(path=f"{parts.path}/{page}").geturl()


def host_of(url: str) -> str:
    """Without a password, so that it can be shown."""
    return urlsplit(url).netloc.rpartition("@")[2]


def _without_page(pasted: str | None, default: str, pages: re.Pattern[str]) -> str:
    text = (pasted or "").strip().strip("\"'<>").strip() or default
    try:
        parts = urlsplit(text if "://" in text else f"https://{text}")
        is_address = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_address = False
    if not is_address or " " in parts.netloc:
        raise InputError(f'"{text}" is no address of a server. Write it as {default}.')
    query = urlencode([(key, value) for key, value in parse_qsl(parts.query) if key not in _QUESTIONS])
    return parts._replace(path=pages.sub("", parts.path), query=query, fragment="").geturl()
