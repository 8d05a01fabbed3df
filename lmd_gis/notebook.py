"""Plans and progress in a notebook."""

import sys
import time
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from io import BytesIO
from typing import Any

from lmd_gis.model.fields import Kind
from lmd_gis.model.plan import Plan, unassigned_sentences
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import unit_symbol
from lmd_gis.progress import Progress

_INCHES = (7.5, 6)
# A quick solve shows no bar, and a long one does not flood the page with updates.
_QUIET_SECONDS, _UPDATE_SECONDS = 1.0, 0.25
_MOST_ROWS = 12
_COLUMNS = ["Name", "OrderCount", "StartTime", "EndTime", "TotalDistance", "TotalCost"]


def plot(plan: Plan, axes: Any) -> Any:
    from matplotlib import pyplot

    from lmd_gis.drawing.plot import draw_plan

    return draw_plan(pyplot.subplots(figsize=_INCHES, layout="constrained")[1] if axes is None else axes, plan)


def _picture(plan: Plan) -> str:
    """Made without pyplot, which would show it a second time."""
    from matplotlib.figure import Figure

    from lmd_gis.drawing.plot import draw_plan

    figure, png = Figure(figsize=_INCHES), BytesIO()
    draw_plan(figure.subplots(), plan)
    figure.savefig(png, format="png", dpi=110, bbox_inches="tight")
    return f'<img alt="Map of the routes" src="data:image/png;base64,{b64encode(png.getvalue()).decode()}">'


def _items(texts: list[str]) -> str:
    more = [f"and {len(texts) - _MOST_ROWS:,} more"] * (len(texts) > _MOST_ROWS)
    return "".join(f"<li>{escape(text)}</li>" for text in [*texts[:_MOST_ROWS], *more])


def plan_html(plan: Plan) -> str:
    figures, unit = plan.summary, unit_symbol(Kind.DISTANCE, plan.project.settings)
    headline = (
        f"{figures['assigned']:,} of {counted(figures['orders'], 'order')} on "
        f"{counted(figures['routes_used'], 'route')}, {figures['total_distance']:,.1f} {unit}, "
        f"cost {figures['total_cost']:,.2f}"
    )
    routes = plan.routes.loc[plan.routes["OrderCount"] > 0, _COLUMNS].astype({"OrderCount": int})
    clocks = {name: [f"{moment:%H:%M}" if moment else "" for moment in routes[name]] for name in _COLUMNS[2:4]}
    table = routes.assign(**clocks).to_html(index=False, border=0, max_rows=_MOST_ROWS, float_format="{:,.2f}".format)
    # Without those classes, a notebook takes what is between two dollar signs for a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{headline}</b></p>{_picture(plan)}{table}'
        f"<ul>{_items(unassigned_sentences(plan))}{_items(figures['warnings'])}</ul></div>"
    )


def _notebook_display() -> Any:
    """IPython's module for it, if this runs in a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return sys.modules.get("IPython.display") if hasattr(shell, "kernel") else None


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """In a notebook, a bar that goes when the work ends. Anywhere else, nothing."""
    if (display := _notebook_display()) is None:
        yield Progress()
        return
    handle: Any = None
    due, shown_stage = time.monotonic() + _QUIET_SECONDS, ""

    def show(stage: str, fraction: float | None) -> None:
        nonlocal handle, due, shown_stage
        # A stage with no fraction may be long, and will not report again.
        if time.monotonic() < due and (fraction is not None or stage == shown_stage):
            return
        value = "" if fraction is None else f' value="{fraction:.3f}"'
        bar = {"text/html": f"<progress{value}></progress> {escape(stage)}", "text/plain": stage}
        due, shown_stage = time.monotonic() + _UPDATE_SECONDS, stage
        if handle is None:
            handle = display.display(bar, raw=True, display_id=True)
        else:
            handle.update(bar, raw=True)

    try:
        yield Progress(show)
    finally:
        if handle is not None:
            handle.update({"text/html": "", "text/plain": ""}, raw=True)
