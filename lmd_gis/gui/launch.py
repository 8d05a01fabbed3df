"""Opening the window, or saying why it cannot open."""

import ctypes
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from lmd_gis.drawing.qt_application import application, missing_libraries
from lmd_gis.folders import state_folder

if TYPE_CHECKING:
    from lmd_gis.model.project import Project


def _check_display() -> None:
    """Qt ends the whole process if it finds no display or lacks a library, so look first."""
    if not sys.platform.startswith("linux") or os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb":
        return
    if os.environ.get("WAYLAND_DISPLAY"):
        return
    advice = "Run it on a desktop, or plan without a window: lmd-gis demo --out OUT, or lmd-gis solve INPUT --out OUT."
    if not os.environ.get("DISPLAY"):
        raise OSError(f"There is no display to open the window on. {advice}")
    try:
        from qtpy.QtCore import QLibraryInfo

        ctypes.CDLL(str(Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")))
        xcb = ctypes.CDLL("libxcb.so.1")
    except (OSError, ImportError) as error:
        raise missing_libraries(error) from None
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    if failed:
        raise OSError(f"The display {os.environ['DISPLAY']} does not answer. {advice}")


def _keep_messages() -> None:
    """On Windows, a program that is started with no console has nowhere to write."""
    if sys.stdout is None or sys.stderr is None:
        state_folder().mkdir(parents=True, exist_ok=True)
        sys.stdout = sys.stderr = (state_folder() / "messages.log").open("w", encoding="utf-8", buffering=1)


def open_window(path: Path | None, demo: bool = False, project: "Project | None" = None) -> int:
    """`project` is what `path` holds, if that has been read already."""
    _keep_messages()
    try:
        _check_display()
        app = application(with_window=True)
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    from lmd_gis.gui.window import run_window

    return run_window(app, path, demo, project)
