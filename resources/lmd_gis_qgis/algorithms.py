"""The Processing algorithms."""

from __future__ import annotations

import html
import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.utils import iface

from . import command
from .layers import TABLES, Table, being_edited, features_of, project_file_of, write_table
from .results import Results, apply_style
from .settings import advanced, number, setting_arguments, setting_parameters, text_of

_TYPES = QgsProcessing.SourceType
_FILES = {
    "STREETS": (
        "Street file, unless the settings bring one",
        "Streets (*.pbf *.osm *.gz *.bz2 *.graphml)",
    ),
    "SETTINGS": ("Settings file, or a project to take them from", "Settings (*.toml *.gpkg)"),
}
_SEARCH = {
    "TIME_LIMIT": "Seconds to search, else by size",
    "ITERATIONS": "Iterations",
    "SEED": "Seed",
    "THREADS": "Threads",
}
_LAYERS = {
    "OUTPUT_ROUTES": ("Planned routes", "Plan_Routes", _TYPES.TypeVectorLine),
    "OUTPUT_ORDERS": ("Planned orders", "Plan_Orders", _TYPES.TypeVectorPoint),
}
_FIGURES = {"ASSIGNED": "Orders served", "UNASSIGNED": "Orders left out", "TOTAL_COST": "Total cost"}
_MOST_LETTERS = 200
_PROJECT = "OUTPUT_PROJECT"
_HELP = (
    "The tables and their fields are those of ArcGIS's Last Mile Delivery analysis. Orders and depots may be points in "
    "any CRS, or tables with coordinates or addresses. The less usual tables are under Advanced "
    "Parameters. A setting that is given here overrides the settings file. Layers of a saved project bring its "
    "settings, its streets and its other tables."
)


class _OnLayers(QgsProcessingAlgorithm):
    def createInstance(self) -> _OnLayers:
        return type(self)()

    def name(self) -> str:
        return type(self).__name__.lower()

    def initAlgorithm(self, config: Any = None) -> None:
        for name, (label, kinds) in _FILES.items():
            self.addParameter(QgsProcessingParameterFile(name, label, optional=True, fileFilter=kinds))
        for table in TABLES:
            # Any table will do, since places may come as columns. QGIS would fill a required one with any layer.
            source = QgsProcessingParameterFeatureSource(
                table.parameter, table.title, [_TYPES.TypeVector], optional=table.name != "Orders"
            )
            self.addParameter(source if table.is_usual else advanced(source))
        for parameter in setting_parameters():
            self.addParameter(parameter)

    def _layer(self, parameters: dict[str, Any], name: str, context: Any) -> Any:
        given = parameters[name]
        given = given.source if isinstance(given, QgsProcessingFeatureSourceDefinition) else given
        return self.parameterAsVectorLayer({name: given}, name, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """On QGIS's own thread, where alone its layers may be asked."""
        self.sources, self.files, self.home = [], [], ""
        self.names: dict[Table, set[str]] = {}
        self.warnings: list[str] = []
        own = []
        for table in TABLES:
            if (source := self.parameterAsSource(parameters, table.parameter, context)) is not None:
                layer = self._layer(parameters, table.parameter, context)
                self.sources.append((table, source, "" if layer is None else layer.storageType()))
                self.files += [] if layer is None else [Path(layer.source().split("|")[0]).resolve()]
                self.home = self.home or project_file_of(layer)
                own += [table.name] if self.home and project_file_of(layer) == self.home else []
            elif parameters.get(table.parameter):
                raise QgsProcessingException(self.invalidSourceError(parameters, table.parameter))
        if self.home:
            self._warn_of_replaced_barriers(own, feedback)
        if self.home and not parameters.get("SETTINGS"):
            self._add_the_projects_tables(own, context, feedback)
        return True

    def _warn_of_replaced_barriers(self, own: list[str], feedback: Any) -> None:
        for table, *_ in self.sources:
            if table.name.endswith("Barriers") and table.name not in own and self._layer_of_home(table) is not None:
                self.warnings.append(
                    f"The layer given replaces the {table.title.lower()} of {Path(self.home).name}, which the plan "
                    "then does not keep to. To have both, paste its features into that layer."
                )
                feedback.pushWarning(self.warnings[-1])

    def _layer_of_home(self, table: Table) -> Any:
        """None if it has no rows."""
        layer = QgsVectorLayer(f"{self.home}|layername={table.name}", table.name, "ogr")
        return layer if layer.isValid() and layer.featureCount() else None

    def _add_the_projects_tables(self, own: list[str], context: Any, feedback: Any) -> None:
        """`own` are its tables among those given. A table that describes orders or routes comes only with them."""
        given, self.added = {table.name: source for table, source, _ in self.sources}, []
        for table in TABLES:
            if table.name in given or table.describes not in ("", *own):
                continue
            if table.describes:
                self.names[table] = {str(row["Name"]) for row in features_of(given[table.describes])}
            layer = being_edited(context.project(), self.home, table)
            if (layer := self._layer_of_home(table) if layer is None else layer) is not None:
                # A source does not keep its layer alive.
                self.added.append(layer)
                self.sources.append((table, QgsProcessingFeatureSource(layer, context), layer.storageType()))
                given[table.name], own = self.sources[-1][1], [*own, table.name]
                feedback.pushInfo(f"{table.title}: taken from {self.home}.")

    def write_day(self, folder: Path, parameters: dict[str, Any], context: Any, feedback: Any) -> list[str]:
        """Returns the command's arguments for reading it."""
        folder.mkdir()
        feedback.setProgressText("Copying the layers")
        for table, source, storage in self.sources:
            write_table(table, source, storage, folder, context, feedback, self.names.get(table))
        files = {name: self.parameterAsFile(parameters, name, context) for name in _FILES}
        if self.home and not files["SETTINGS"]:
            files["SETTINGS"] = self.home
            feedback.pushInfo(f"The settings and streets are those of {self.home}, unless they are given here.")
        options = [f"--{name.lower()}={path}" for name, path in files.items() if path]
        return [str(folder), *options, *setting_arguments(self, parameters, context)]


def _scratch() -> Path:
    """QGIS removes it when it ends."""
    return Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))


class Solve(_OnLayers):
    def displayName(self) -> str:
        return "Plan delivery routes"

    def shortHelpString(self) -> str:
        return f"Plans which vehicle serves which orders, and in what order, on OpenStreetMap streets.\n{_HELP}"

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.styles: dict[str, str] = {}
        for name, label in _SEARCH.items():
            self.addParameter(number(name, label) if name == "TIME_LIMIT" else advanced(number(name, label, True)))
        for name, (label, _, shape) in _LAYERS.items():
            self.addParameter(QgsProcessingParameterFeatureSink(name, label, shape, optional=True))
        label = "Project, with directions and all other results"
        self.addParameter(QgsProcessingParameterFileDestination(_PROJECT, label, "Project (*.gpkg)", None, True, False))
        for name, label in _FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def _refuse_to_overwrite(self, parameters: dict[str, Any], context: Any) -> None:
        """QGIS replaces the whole of an output's file, with every other layer in it."""
        taken = dict.fromkeys(self.files, "an input")
        for name in (_PROJECT, *_LAYERS):
            place = self.parameterAsFileOutput(parameters, name, context) if parameters.get(name) else ""
            if place and (path := Path(place).resolve()).suffix:
                # lmd-gis saves the project itself, and keeps what else is in its file.
                if path in taken and name != _PROJECT:
                    raise QgsProcessingException(
                        f"{name} would replace {path}, which is {taken[path]}. Choose another."
                    )
                taken[path] = name

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        self._refuse_to_overwrite(parameters, context)
        scratch = _scratch()
        try:
            kept = self.parameterAsFileOutput(parameters, _PROJECT, context) if parameters.get(_PROJECT) else None
            project = Path(kept or scratch / "plan.gpkg")
            arguments = ["solve", *self.write_day(scratch / "day", parameters, context, feedback), f"--out={project}"]
            search = {name.lower().replace("_", "-"): text_of(self, parameters, name, context) for name in _SEARCH}
            arguments += [f"--{name}={text}" for name, text in search.items() if text]
            said: list[str] = []
            if not command.run(arguments, feedback, said):
                return {}
            self.warnings = [*said, *self.warnings]
            results = Results(project)
            found = {name: results.summary[name.lower()] for name in _FIGURES}
            for output, (_, layer, _) in _LAYERS.items():
                if place := results.copy(layer, self, parameters, output, context):
                    found[output], self.styles[place] = place, results.styles[layer]
            return {**found, **({_PROJECT: kept} if kept else {})}
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        for place, qml in self.styles.items():
            if (layer := QgsProcessingUtils.mapLayerFromString(place, context)) is not None:
                apply_style(layer, qml)
        # The log has scrolled past them by now, and closes with its dialog.
        if iface is not None and self.warnings:
            # The gravest come last.
            more = f" (and {len(self.warnings) - 1} more)" * (len(self.warnings) > 1)
            summary = html.escape(self.warnings[-1][:_MOST_LETTERS]) + more
            iface.messageBar().pushMessage("lmd-gis", summary, "\n".join(self.warnings), Qgis.MessageLevel.Warning, 0)
        # QGIS then keeps the results that it has.
        return {}


class Open(_OnLayers):
    def displayName(self) -> str:
        return "Open the layers in lmd-gis"

    def shortHelpString(self) -> str:
        return f"Opens a copy of the layers in the window of lmd-gis, to plan, change and print there.\n{_HELP}"

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        scratch = _scratch()
        arguments = self.write_day(scratch / "From QGIS", parameters, context, feedback)
        if not feedback.isCanceled():
            feedback.setProgressText("Opening the window")
            command.open_window(["open", *arguments], scratch / "window.log")
        return {}
