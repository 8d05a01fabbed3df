"""A network is a street file, or `Streets`."""

from pathlib import Path
from typing import Any

from lmd_gis.model.problems import listed
from lmd_gis.model.vehicle_kinds import TRAVEL_MODES
from lmd_gis.nax.refusing import Unsupported
from lmd_gis.streets.source import SUFFIXES, Streets

# By name, the settings of each: ours, and those of Esri's usual modes that have a like one here.
MODES = {mode: {"travel_mode": mode} for mode in TRAVEL_MODES} | {
    f"{activity} {impedance.capitalize()}": {"travel_mode": mode, "impedance": impedance}
    for activity, mode in (("Driving", "van"), ("Trucking", "truck"), ("Walking", "walk"))
    for impedance in ("time", "distance")
}
_layers: dict[str, Streets | Path] = {}


def network_of(given: Any) -> Streets | Path:
    if isinstance(given, Streets):
        return given
    if str(given) in _layers:
        return _layers[str(given)]
    if not str(given).lower().endswith(SUFFIXES):
        remedy = f"Give a street file that ends in {listed(SUFFIXES, 'or')}, or lmd_gis.Streets."
        raise Unsupported(f'"{given}" as a network, nor any network dataset or portal', remedy)
    if not Path(given).is_file():
        raise FileNotFoundError(f"There is no street file {given}. Check the path.")
    return Path(given).resolve()


def MakeNetworkDatasetLayer(in_network_dataset: Any, output_layer: str | None = None) -> Streets | Path:
    """The name then stands for the network, and so does what this returns."""
    network = network_of(in_network_dataset)
    if output_layer:
        _layers[output_layer] = network
    return network


def GetTravelModes(network_data_source: Any) -> dict[str, str]:
    """A mode is just its name. Its sizes and speeds are settings, to be given in `overrides`."""
    network_of(network_data_source)
    return {name: name for name in MODES}
