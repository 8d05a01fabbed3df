"""What QGIS loads: the Processing provider, and a menu."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider, QgsProject
from qgis.PyQt.QtGui import QIcon

from .algorithms import Open, Solve
from .command import COMMAND_SETTING
from .layers import likely_layers

_NAME = "lmd-gis"
_ICON = str(Path(__file__).with_name("icon.svg"))


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "lmdgis"

    def name(self) -> str:
        return _NAME

    def icon(self) -> QIcon:
        return QIcon(_ICON)

    def load(self) -> bool:
        ProcessingConfig.settingIcons[_NAME] = self.icon()
        label = "The lmd-gis program, if it has moved"
        ProcessingConfig.addSetting(Setting(_NAME, COMMAND_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(Solve())
        self.addAlgorithm(Open())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.menu: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.menu = self.iface.pluginMenu().addMenu(QIcon(_ICON), _NAME)
        for text, algorithm in (("Plan delivery routes…", "solve"), ("Open the layers in lmd-gis…", "open")):
            self.menu.addAction(text).triggered.connect(partial(self._ask, algorithm))

    def _ask(self, algorithm: str, *_: object) -> None:
        import processing

        processing.execAlgorithmDialog(f"lmdgis:{algorithm}", likely_layers(QgsProject.instance()))

    def unload(self) -> None:
        if self.menu is not None:
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
            self.menu.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
