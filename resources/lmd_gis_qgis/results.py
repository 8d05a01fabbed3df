"""From the project file that the command wrote to QGIS's outputs."""

from __future__ import annotations

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureSink, QgsField, QgsFields, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtXml import QDomDocument

# Results that the project file holds as real numbers.
_WHOLE = re.compile(
    r"Sequence|Trip|Assigned|Status|(Order|Renewal)Count|SourceO?ID|SideOfEdge|ViolatedConstraint_\d"
    r"|(Arrive|Depart)CurbApproach|MatchScore"
)


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        with closing(sqlite3.connect(path)) as database:
            self.summary = json.loads(database.execute("SELECT value FROM lmd_gis WHERE key = 'summary'").fetchone()[0])
            self.styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))

    def copy(self, name: str, algorithm: Any, parameters: dict[str, Any], output: str, context: Any) -> str | None:
        """Fill an output with a layer, and return where it is."""
        layer = QgsVectorLayer(f"{self.path}|layername={name}", name, "ogr")
        fields, keys = QgsFields(), layer.primaryKeyAttributes()
        kept = [field for index, field in enumerate(layer.fields()) if index not in keys]
        for field in kept:
            is_whole = field.type() == QVariant.Double and _WHOLE.fullmatch(field.name())
            fields.append(QgsField(field.name(), QVariant.LongLong, len=18) if is_whole else field)
        sink, place = algorithm.parameterAsSink(
            parameters,
            output,
            context,
            fields,
            layer.wkbType(),
            layer.crs(),
            QgsFeatureSink.SinkFlag.RegeneratePrimaryKey,
        )
        if sink is None:
            return None
        for feature in layer.getFeatures():
            values = [field.convertCompatible(feature[field.name()]) for field in fields]
            feature.setFields(fields)
            feature.setAttributes(values)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(f"{output} could not be written. {sink.lastError()}")
        return place


def apply_style(layer: Any, qml: str) -> None:
    """A layer in a file also keeps it, in the file or beside it."""
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)
    if layer.storageType() == "GPKG":
        layer.saveStyleToDatabase("lmd-gis", "", True, "")
    elif layer.providerType() == "ogr" and layer.isSpatial():
        layer.saveNamedStyle(layer.styleURI())
