"""Starting Qt, with a window or without one."""

import sys
from typing import Any

DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0 fonts-dejavu-core"
)


def missing_libraries(error: BaseException) -> OSError:
    cause = error.__cause__ or error.__context__ or error
    return OSError(f"Qt cannot start ({cause}). On Debian or Ubuntu, run: sudo apt-get install {DEBIAN_PACKAGES}")


def application(with_window: bool) -> Any:
    try:
        from qtpy.QtWidgets import QApplication
    except ImportError as error:
        raise missing_libraries(error) from None
    # Windows and macOS always have a display, and find their fonts only through it.
    offscreen = ["-platform", "offscreen"] if not with_window and sys.platform.startswith("linux") else []
    return QApplication.instance() or QApplication(["lmd-gis", *offscreen])
