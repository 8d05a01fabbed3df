"""The few parts of QGIS's style format that we use, as QGIS 3.22 and later read them."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SYMBOL_TYPES = {"SimpleMarker": "marker", "SimpleLine": "line", "MarkerLine": "line", "SimpleFill": "fill"}


def rgba(color: str, alpha: int = 255) -> str:
    return ",".join(map(str, [*bytes.fromhex(color.removeprefix("#")), alpha]))


def layer(kind: str, repeated: Element | None = None, /, **properties: object) -> Element:
    """One stroke of a symbol. Sizes are in millimetres. A MarkerLine has the symbol that is `repeated` along it."""
    element = Element("layer", {"class": kind, "enabled": "1", "pass": "0", "locked": "0"})
    options = SubElement(element, "Option", type="Map")
    for name, value in properties.items():
        SubElement(options, "Option", type="QString", name=name, value=str(value))
    element.extend([] if repeated is None else [repeated])
    return element


def symbol(*layers: Element) -> Element:
    element = Element("symbol", type=_SYMBOL_TYPES[layers[0].attrib["class"]], name="0", alpha="1", clip_to_extent="1")
    element.extend(layers)
    return element


def single(only: Element) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    SubElement(renderer, "symbols").append(only)
    return renderer


def categorized(expression: str, symbols: Mapping[str, Element], others: tuple[str, Element] | None = None) -> Element:
    """`others` has the label and the symbol of all other values, null too."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=expression)
    categories, drawn = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    entries = [(value, value, each) for value, each in symbols.items()] + ([("", *others)] if others else [])
    for number, (value, label, each) in enumerate(entries):
        SubElement(categories, "category", value=value, label=label, symbol=str(number), render="true")
        each.set("name", str(number))
        for index, stroke in enumerate(each):
            for repeated in stroke.findall("symbol"):
                repeated.set("name", f"@{number}@{index}")
        drawn.append(each)
    return renderer


def labels(expression: str, color: str, size: float, is_on_point: bool) -> Element:
    """Bold text, on the point itself or beside it with a halo. Labels that would overlap are left out."""
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    font = {"fontSize": str(size), "fontSizeUnit": "Point", "fontWeight": "75", "namedStyle": "Bold", "forcedBold": "1"}
    text = SubElement(settings, "text-style", font, fieldName=expression, isExpression="1", textColor=rgba(color))
    SubElement(text, "text-buffer", bufferDraw=str(int(not is_on_point)), bufferSize="0.8", bufferColor=rgba("#ffffff"))
    SubElement(settings, "placement", placement=str(int(is_on_point)), quadOffset="4", dist="2.5", priority="5")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return labeling


def style(renderer: Element, labeling: Element | None = None) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling")
    root.set("labelsEnabled", str(int(labeling is not None)))
    root.extend([renderer] if labeling is None else [renderer, labeling])
    return _NOT_IN_XML.sub("\ufffd", tostring(root, "unicode"))
