"""Optional XYZ tiles under the map, fetched as the OpenStreetMap Foundation's tile policy asks.

Only tiles in view are requested, with our name as the user agent, and each is kept as long as its server says.
"""

import math
from collections import OrderedDict
from itertools import product

import numpy as np
from qtpy.QtCore import QDateTime, QObject, QRectF, QUrl, Signal
from qtpy.QtGui import QImage
from qtpy.QtNetwork import (
    QNetworkAccessManager,
    QNetworkCacheMetaData,
    QNetworkDiskCache,
    QNetworkReply,
    QNetworkRequest,
)

from lmd_gis import __version__
from lmd_gis.drawing.map.viewport import RADIUS, Viewport
from lmd_gis.folders import cache_folder

DEFAULT_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
POLICY = "https://operations.osmfoundation.org/policies/tiles/"
_WORLD = 2 * math.pi * RADIUS
# The deepest level that OpenStreetMap serves, a few screens of tiles, and the days that its usage policy asks for.
_DEEPEST_ZOOM, _KEPT_IN_MEMORY, _DAYS_IF_UNSTATED = 19, 300, 7

Key = tuple[int, int, int]


class _Cache(QNetworkDiskCache):
    def prepare(self, meta: QNetworkCacheMetaData) -> object:  # type: ignore[override]
        # A block arrives as an image too, and must not outlive itself.
        if meta.attributes().get(QNetworkRequest.Attribute.HttpStatusCodeAttribute, 200) != 200:
            return None
        if not meta.expirationDate().isValid():
            meta.setExpirationDate(QDateTime.currentDateTimeUtc().addDays(_DAYS_IF_UNSTATED))
        return super().prepare(meta)


class Tiles(QObject):
    arrived = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject, url: str, credit: str) -> None:
        super().__init__(parent)
        self.url, self.credit = url, credit
        self._images: OrderedDict[Key, QImage | None] = OrderedDict()
        self._pending: dict[Key, QNetworkReply] = {}
        self._is_refused = False
        self._network = QNetworkAccessManager(self)
        cache = _Cache(self)
        cache.setCacheDirectory(str(cache_folder("tiles")))
        self._network.setCache(cache)

    def _keys(self, view: Viewport) -> list[Key]:
        zoom = int(np.clip(round(math.log2(_WORLD / 256 / view.scale)), 0, _DEEPEST_ZOOM))
        west, south, east, north = (
            np.clip((view.bounds() / _WORLD * [1, -1, 1, -1] + 0.5) * 2**zoom, 0, 2**zoom - 1).astype(int).tolist()
        )
        return [(zoom, x, y) for x, y in product(range(west, east + 1), range(north, south + 1))]

    def request(self, view: Viewport) -> None:
        wanted = self._keys(view)
        for key in self._pending.keys() - set(wanted):
            self._pending.pop(key).abort()
        for key in wanted:
            if key not in self._images and key not in self._pending and not self._is_refused:
                address = self.url
                for name, number in zip("zxy", key, strict=True):
                    address = address.replace(f"{{{name}}}", str(number))
                request = QNetworkRequest(QUrl(address))
                request.setRawHeader(b"User-Agent", f"lmd-gis/{__version__}".encode())
                reply = self._pending[key] = self._network.get(request)
                reply.finished.connect(lambda key=key, reply=reply: self._receive(key, reply))

    def _receive(self, key: Key, reply: QNetworkReply) -> None:
        reply.deleteLater()
        if self._pending.pop(key, None) is None:
            return
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        image = QImage.fromData(reply.readAll()) if status == 200 else QImage()
        self._images[key] = None if image.isNull() else image
        if len(self._images) > _KEPT_IN_MEMORY:
            self._images.popitem(last=False)
        if status == 200:
            self.arrived.emit()
        elif status != 404 and not self._is_refused:
            self._is_refused = True
            self.refused.emit(
                f"The tile server refused (HTTP {status})." if status else "The tile server is out of reach."
            )

    def in_view(self, view: Viewport) -> list[tuple[QRectF, QImage]]:
        found = []
        for zoom, x, y in self._keys(view):
            if (image := self._images.get((zoom, x, y))) is not None:
                side = _WORLD / 2**zoom
                left, top = view.to_pixels(np.array([[x * side - _WORLD / 2, _WORLD / 2 - y * side]]))[0]
                found.append((QRectF(left, top, side / view.scale + 0.5, side / view.scale + 0.5), image))
        return found
