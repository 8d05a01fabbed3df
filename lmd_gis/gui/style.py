"""Giving the widgets a theme's colours."""

from qtpy.QtGui import QColor, QPalette
from qtpy.QtWidgets import QApplication

from lmd_gis.drawing.theme import Theme, faded, ink_on
from lmd_gis.folders import bundled


def apply_theme(application: QApplication, theme: Theme) -> None:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.window))
    for color, roles in (
        (theme.window, (role.Window, role.Button)),
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.stripe, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.faint, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (ink_on(QColor(theme.accent)).name(), (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.faint, 0.7))
    if application.property("theme") is None:
        application.setStyle("Fusion")
    if application.property("theme") != theme.name:
        application.setProperty("theme", theme.name)
        application.setPalette(palette)
        sheet = bundled("resources", "style.qss").read_text("utf-8")
        colors = vars(theme) | {"on_accent": ink_on(QColor(theme.accent)).name()}
        for name in ("window", "base", "border", "text", "faint", "on_accent", "accent", "error", "warning"):
            sheet = sheet.replace(f"@{name}", colors[name])
        application.setStyleSheet(sheet)
