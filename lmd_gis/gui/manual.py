"""The manual, read from the installed files."""

from qtpy.QtCore import QUrl
from qtpy.QtGui import QDesktopServices, QImage, QTextDocument
from qtpy.QtWidgets import QDialog, QTextBrowser, QWidget

from lmd_gis.folders import bundled
from lmd_gis.gui.widgets import button, column, configured, row

_WIDTH, _MARGIN = 900, 18


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, url: QUrl | str) -> object:
        """Pictures are made to fit the page."""
        if kind == QTextDocument.ResourceType.ImageResource.value:
            image = QImage(self.source().resolved(QUrl(url)).toLocalFile())
            image.setDevicePixelRatio(max(1.0, image.width() / (_WIDTH - 5 * _MARGIN)))
            return image
        return super().loadResource(kind, url)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("lmd-gis manual")
        self.pages = configured(_Pages(), openLinks=False)
        self.pages.document().setDocumentMargin(_MARGIN)
        self.pages.anchorClicked.connect(self.follow)
        back, contents = button("Back", self.pages.backward), button("Contents", lambda: self.show_page("README.md"))
        self.setLayout(column(row(back, contents, None, margin=6), self.pages))
        self.resize(_WIDTH, min(800, self.screen().availableSize().height() - 60))
        self.finished.connect(self.deleteLater)
        self.show_page("docs", "dispatcher.md")

    def show_page(self, *parts: str) -> None:
        self.follow(QUrl.fromLocalFile(str(bundled(*parts))))

    def follow(self, link: QUrl) -> None:
        target = self.pages.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
            return
        self.pages.setSource(QUrl.fromLocalFile(target.toLocalFile()), QTextDocument.ResourceType.MarkdownResource)
        block = self.pages.document().begin()
        while target.hasFragment() and block.isValid():
            if block.blockFormat().headingLevel() and _anchor_of(block.text()) == target.fragment():
                self.pages.verticalScrollBar().setValue(
                    round(self.pages.document().documentLayout().blockBoundingRect(block).top())
                )
                return
            block = block.next()


def _anchor_of(heading: str) -> str:
    return "".join(letter for letter in heading.lower().replace(" ", "-") if letter.isalnum() or letter in "-_")
