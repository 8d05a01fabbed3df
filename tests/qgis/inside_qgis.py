"""Run by QGIS's own Python, with the demo's folder and one for files. It prints what it found as JSON."""

import json
import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsField,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, QVariant

DEMO, FOLDER = map(Path, sys.argv[1:])
application = QgsApplication([], True)
application.initQgis()
sys.path += [f"{QgsApplication.pkgDataPath()}/python/plugins", *map(str, FOLDER.glob("**/python/plugins"))]

import processing  # noqa: E402
from lmd_gis_qgis import classFactory, layers, settings  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402

Processing.initialize()
plugin = classFactory(None)
plugin.initProcessing()
# As QGIS has them on Windows and the Mac.
os.environ.update(PYTHONHOME="/nowhere", PROJ_DATA="/nowhere")


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.said, self.shares = [], []
        self.progressChanged.connect(self.shares.append)
        self.progressChanged.connect(lambda share: cancel_at and share > cancel_at and self.cancel())

    def pushWarning(self, text):
        self.said.append(text)


def looks(layer):
    """By feature, the colour that it is drawn in."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    colors = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        colors.append(symbol and symbol.color().name())
    renderer.stopRender(context)
    return {"colors": colors, "has_labels": isinstance(layer.labeling(), QgsVectorLayerSimpleLabeling)}


def orders_in_memory():
    """In metres, with a window as a QGIS date and time, and with a fid that repeats."""
    points = {"INPUT": str(DEMO / "Orders.csv"), "XFIELD": "Longitude", "YFIELD": "Latitude", "OUTPUT": "memory:"}
    layer = processing.run("native:createpointslayerfromtable", {**points, "TARGET_CRS": "EPSG:4326"})["OUTPUT"]
    moved = {"INPUT": layer, "TARGET_CRS": "EPSG:3067", "OUTPUT": "memory:"}
    layer = processing.run("native:reprojectlayer", moved)["OUTPUT"]
    provider = layer.dataProvider()
    provider.deleteAttributes([index for index, field in enumerate(layer.fields()) if field.name() != "Name"])
    provider.addAttributes([QgsField("TimeWindowStart", QVariant.DateTime), QgsField("fid", QVariant.Int)])
    layer.updateFields()
    opens = QDateTime(QDate(2026, 6, 2), QTime(9, 30))
    provider.changeAttributeValues({feature.id(): {1: opens, 2: 7} for feature in layer.getFeatures()})
    layer.setName("day — orders")
    layer.selectByExpression("Name IN ('H-101', 'H-102', 'H-103')")
    return QgsProject.instance().addMapLayer(layer)


def in_a_model(parameters):
    model, child = QgsProcessingModelAlgorithm("Day"), QgsProcessingModelChildAlgorithm("lmdgis:solve")
    for name, value in parameters.items():
        child.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    output = QgsProcessingModelOutput("Routes")
    output.setChildOutputName("OUTPUT_ROUTES")
    child.setChildId("plan")
    child.setModelOutputs({"Routes": output})
    model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    (name,) = [each.name() for each in model.destinationParameterDefinitions()]
    return looks(processing.run(model, {name: "memory:"})[name])


orders = orders_in_memory()
(FOLDER / "Vans.csv").write_text("Name,StartDepotName,EndDepotName,Capacity_l\n<Van> & 'one',Hub,Hub,5\n")
day = {
    "ORDERS": QgsProcessingFeatureSourceDefinition(orders.id(), selectedFeaturesOnly=True),
    "DEPOTS": str(DEMO / "Depots.csv"),
    "ROUTES": str(FOLDER / "Vans.csv"),
    "STREETS": str(DEMO / "Helsinki.osm.pbf"),
    "EARLIEST_ROUTE_START_DATE": QDate(2026, 6, 2),
    "EARLIEST_ROUTE_START_TIME": "08:00",
    "MAX_ROUTE_TOTAL_TIME": 300,
    "TRAVEL_MODE": "bike",
    "MORE_SETTINGS": "sequence_gap = 10\n",
    "ITERATIONS": 200,
}
outputs = {"OUTPUT_ROUTES": "memory:", "OUTPUT_ORDERS": "memory:"}
feedback = Feedback()
closures = QgsProject.instance().addMapLayer(QgsVectorLayer("LineString?crs=EPSG:4326", "Road closures", "memory"))
made = processing.run("lmdgis:solve", {**day, **outputs, "OUTPUT_PROJECT": str(FOLDER / "day.gpkg")}, feedback=feedback)
found = {
    "orders": [[f["Name"], f["Sequence"], f["DepartTime"], f["fid"]] for f in made["OUTPUT_ORDERS"].getFeatures()],
    "order_looks": looks(made["OUTPUT_ORDERS"]),
    "route_looks": looks(made["OUTPUT_ROUTES"]),
    "project_looks": looks(QgsVectorLayer(f"{FOLDER}/day.gpkg|layername=Plan_Orders")),
    "warnings": feedback.said,
    "model": in_a_model({**day, "ORDERS": str(DEMO / "Orders.csv"), "EARLIEST_ROUTE_START_DATE": "2026-06-02"}),
    "is_chosen": layers.likely_layers(QgsProject.instance()) == {"ORDERS": orders.id(), "LINE_BARRIERS": closures.id()},
    "tables": [table.name for table in layers.TABLES],
    "settings": [*settings.TEXTS, *settings.NUMBERS],
    "choices": {name: choices for name, (_, choices) in settings.CHOICES.items()},
}
try:
    processing.run("lmdgis:solve", {**day, **outputs, "DEPOTS": None}, feedback=Feedback())
except QgsProcessingException as error:
    found["error"] = str(error)

vans = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{FOLDER}/day.gpkg|layername=Routes"))
vans.startEditing()
vans.changeAttributeValue(next(vans.getFeatures()).id(), vans.fields().indexOf("Name"), "Not saved")
of_the_project = {"ORDERS": f"{FOLDER}/day.gpkg|layername=Orders", "ITERATIONS": 10, **outputs}
found["unsaved"] = [f["Name"] for f in processing.run("lmdgis:solve", of_the_project)["OUTPUT_ROUTES"].getFeatures()]
vans.rollBack()

feedback = Feedback(cancel_at=14.9)
endless = {**day, **outputs, "ORDERS": orders.id(), "ITERATIONS": None, "TIME_LIMIT": 3600}
context = QgsProcessingContext()
context.setProject(QgsProject.instance())
found["cancelled"] = processing.run("lmdgis:solve", endless, feedback=feedback, context=context), max(feedback.shares)
print(json.dumps(found), flush=True)
# QGIS 3.22 can crash while it tears down what a script has made.
os._exit(0)
