"""Pages as a PDF file."""

from collections.abc import Iterable
from pathlib import Path

from qtpy.QtCore import QBuffer, QMarginsF, QPointF, QRectF
from qtpy.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from lmd_gis.drawing.sheets.pages import PAPERS, Page
from lmd_gis.safe_writing import write_draft


def write_pdf(pages: Iterable[Page], path: Path, paper: str) -> None:
    # Through memory, since Qt says nothing when a write to a file fails.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(72)
    writer.setTitle(path.stem)
    writer.setCreator("lmd-gis")
    writer.setPageLayout(QPageLayout(QPageSize(PAPERS[paper]), QPageLayout.Orientation.Portrait, QMarginsF()))
    painter = QPainter(writer)
    try:
        for index, page in enumerate(pages):
            if index:
                writer.newPage()
            page.paint(painter, QRectF(QPointF(), page.size))
    finally:
        painter.end()
        del painter, writer
    write_draft(path, bytes(buffer.data().data()))
