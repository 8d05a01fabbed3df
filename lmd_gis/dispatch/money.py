"""Costs with the sign of the day's country."""

import numpy as np
import shapely

from lmd_gis.model.plan import Plan
from lmd_gis.model.project import Project
from lmd_gis.streets.country import country_at

# Each sign, and the countries that write it. Elsewhere a cost is a bare figure.
_SIGNS = {
    "€": "AD AT AX BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MC ME MT NL PT SI SK SM VA",
    "$": "AR AU CA CL CO EC HK MX NZ PR SG SV US UY",
    "£": "GB GG GI IM JE",
    "¥": "CN JP",
    "₹": "IN",
    "₩": "KR",
    "₺": "TR",
    "R$": "BR",
    "CHF ": "CH LI",
    " kr": "DK IS NO SE",
    " zł": "PL",
    " Kč": "CZ",
    " Ft": "HU",
    " lei": "RO",
}


def country_of(day: Project | Plan) -> str:
    """Empty while no depot or order has coordinates."""
    shapes = np.concatenate([each.geometry.to_numpy()[:20] for each in (day.depots, day.orders)])
    return country_at(*places[0].tolist()) if len(places := shapely.get_coordinates(shapes)) else ""


def money_sign(project: Project) -> str:
    """Empty unless every route says what its time costs: by default a cost counts minutes, which are no money."""
    if "CostPerUnitTime" not in project.routes or project.routes["CostPerUnitTime"].isna().any():
        return ""
    country = country_of(project)
    return next((sign for sign, countries in _SIGNS.items() if country in countries.split()), "")


def money_text(value: float, sign: str, is_change: bool = False) -> str:
    """A sign that begins with a space follows the figure. A change has a plus or a minus."""
    lead, figure = "-" if value < 0 else "+" if is_change else "", f"{abs(value):,.2f}"
    return f"{lead}{figure}{sign}" if sign.startswith(" ") else f"{lead}{sign}{figure}"
