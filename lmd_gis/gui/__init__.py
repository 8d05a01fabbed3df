"""The window."""

import os

os.environ.setdefault("QT_API", "pyside6")
