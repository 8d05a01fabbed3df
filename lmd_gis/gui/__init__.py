"""The window, and everything else that draws: the map as a picture, and the drivers' sheets."""

import os

os.environ.setdefault("QT_API", "pyside6")
