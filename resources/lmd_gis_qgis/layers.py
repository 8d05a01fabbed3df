"""From QGIS's layers to a folder of tables that the command reads."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDateTime, Qt, QTime, QVariant


class Table(NamedTuple):
    name: str
    is_usual: bool = False
    describes: str = ""  # the table whose rows its own are about

    @property
    def title(self) -> str:
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).capitalize()

    @property
    def parameter(self) -> str:
        return self.title.upper().replace(" ", "_")


TABLES = (
    Table("Orders", is_usual=True),
    Table("Depots", is_usual=True),
    Table("Routes", is_usual=True),
    Table("Zones", is_usual=True),
    Table("OrderSpecialties", describes="Orders"),
    Table("RouteSpecialties", describes="Routes"),
    Table("PointBarriers", is_usual=True),
    Table("LineBarriers", is_usual=True),
    Table("PolygonBarriers", is_usual=True),
    Table("Breaks", describes="Routes"),
    Table("RouteRenewals", describes="Routes"),
    Table("OrderPairs", describes="Orders"),
    Table("AddressBook"),
)
_OF_CLOSURES = re.compile("closure|closed|barrier|road ?works?|sperr|baustelle", re.IGNORECASE)
_SHAPES = QgsWkbTypes.GeometryType
_BARRIERS = {
    _SHAPES.PointGeometry: "pointbarriers",
    _SHAPES.LineGeometry: "linebarriers",
    _SHAPES.PolygonGeometry: "polygonbarriers",
}
_ESRI_STORAGES = ("OpenFileGDB", "FileGDB", "ESRIJSON")
_MOMENTS = (QVariant.DateTime, QVariant.Time)


def likely_layers(project: Any) -> dict[str, Any]:
    """By parameter, the open layer that is named after its table, as in "day — point_barriers" or "Closures"."""
    layers = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsVectorLayer)]
    named = {re.sub(r"[\s_-]", "", layer.name().split("—")[-1]).casefold(): layer.id() for layer in layers}
    for layer in layers:
        if _OF_CLOSURES.search(layer.name()) and not layer.name().split("—")[-1].strip().startswith("Plan_"):
            named.setdefault(_BARRIERS.get(layer.geometryType(), ""), layer.id())
    return {table.parameter: named[table.name.casefold()] for table in TABLES if table.name.casefold() in named}


def project_file_of(layer: Any) -> str:
    """The path of the saved project that a layer is part of. Empty if there is none."""
    if layer is None or layer.storageType() != "GPKG":
        return ""
    path = layer.source().split("|")[0]
    return path if QgsVectorLayer(f"{path}|layername=lmd_gis").isValid() else ""


def being_edited(project: Any, file: str, table: Table) -> Any:
    """The open layer of that table, if it has edits that the file does not have yet."""
    for layer in project.mapLayers().values() if project else ():
        path, *options = layer.source().split("|")
        is_that_table = f"layername={table.name}" in options and Path(path).resolve() == Path(file).resolve()
        if is_that_table and layer.isModified():
            return layer
    return None


def _cell(value: Any, storage: str) -> Any:
    """Times go as text, since GDAL would store one on the clock as one in UTC. It also reads Esri's so."""
    if not isinstance(value, (QDateTime, QTime)):
        return value
    return value.toString(Qt.DateFormat.ISODate).rstrip("Z" if storage in _ESRI_STORAGES else "") or None


def _plain(shape: QgsGeometry, transform: Any) -> QgsGeometry:
    """Without curves, heights and measures."""
    if not shape.isNull():
        shape.convertToStraightSegment()
        shape.get().dropZValue()
        shape.get().dropMValue()
        if transform is not None:
            shape.transform(transform)
    return shape


def features_of(source: Any) -> list[Any]:
    # lmd-gis mends or reports a bad shape itself, by its row.
    features = source.getFeatures(QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    # A selection comes in any order, and a plan should repeat.
    return sorted(features, key=QgsFeature.id)


def write_table(
    table: Table, source: Any, storage: str, folder: Path, context: Any, feedback: Any, names: set[str] | None
) -> None:
    """A shapefile stays one, since its cut names and its zeros for nulls are read with that in mind.

    With `names`, only the rows that are about one of those orders or routes are written.
    """
    is_shapefile = storage == "ESRI Shapefile"
    fields, options = QgsFields(), QgsVectorFileWriter.SaveVectorOptions()
    for field in source.fields():
        fields.append(QgsField(field.name(), QVariant.String) if field.type() in _MOMENTS else field)
    options.driverName, options.fileEncoding = "ESRI Shapefile" if is_shapefile else "GPKG", "UTF-8"
    # The user's own "fid" may repeat, as after a merge.
    options.layerOptions = (
        [] if is_shapefile else ["FID=lmd_gis_row", "GEOMETRY_NAME=lmd_gis_shape", "SPATIAL_INDEX=NO"]
    )
    # QGIS knows the layer's own system best, and the datum shifts that its project has chosen.
    crs, transform, has_shapes = source.sourceCrs(), None, source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if has_shapes and crs.isValid():
        crs = QgsCoordinateReferenceSystem("EPSG:4326")
        transform = QgsCoordinateTransform(source.sourceCrs(), crs, context.transformContext())
    kind = QgsWkbTypes.flatType(source.wkbType()) if is_shapefile or not has_shapes else QgsWkbTypes.Type.Unknown
    path = folder / f"{table.name}.{'shp' if is_shapefile else 'gpkg'}"
    writer = QgsVectorFileWriter.create(str(path), fields, kind, crs, context.transformContext(), options)
    naming = [name for name in source.fields().names() if name.endswith(f"{table.describes[:-1]}Name")]
    features = (row for row in features_of(source) if names is None or any(str(row[name]) in names for name in naming))
    for row, feature in enumerate(features, 1):
        if feedback.isCanceled():
            break
        copy = QgsFeature(fields)
        copy.setAttributes([_cell(value, storage) for value in feature.attributes()])
        try:
            copy.setGeometry(_plain(feature.geometry(), transform))
        except QgsCsException:
            message = f"{table.name}, row {row}: It lies outside its layer's coordinate system. Check the layer's CRS."
            raise QgsProcessingException(message) from None
        if not writer.addFeature(copy):
            raise QgsProcessingException(f"{table.name}, row {row}: It could not be copied. {writer.errorMessage()}")
    if writer.hasError():
        raise QgsProcessingException(f"{table.name} could not be copied to {folder}. {writer.errorMessage()}")
    del writer  # Only this closes the file.
