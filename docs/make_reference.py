"""Write reference.md from the field catalogue and the settings. Run it as `python docs/make_reference.py`."""

from pathlib import Path

from lmd_gis.model.catalogue import RESULT_TABLES, TABLES
from lmd_gis.model.fields import Field
from lmd_gis.model.problems import listed
from lmd_gis.model.settings import DEFAULT_SPEEDS, DEFAULTS, OPTIONS
from lmd_gis.model.values.cells import cell_text

INTRODUCTION = """# Fields and settings

<!-- Written by make_reference.py. Change the catalogue, not this page. -->

Orders and Routes are required, and the other tables optional. A time span is in `time_units`, and a distance in
`distance_units`. A column that is not a field passes through to the outputs. [The rules](rules.md)
say how fields combine.
"""


def collapsed(fields: tuple[Field, ...]) -> list[tuple[str, Field]]:
    """Numbered fields on one line."""
    groups: dict[str, list[Field]] = {}
    for field in fields:
        groups.setdefault(field.name.rstrip("0123456789"), []).append(field)
    return [
        (f"`{group[0].name}`" + (f" to `_{len(group)}`" if len(group) > 1 else ""), group[0])
        for group in groups.values()
    ]


def holds(field: Field, is_input: bool) -> str:
    if field.codes:
        return ", ".join(f"{code} {label.lower()}" for code, label in field.codes.items())
    if field.choices:
        return listed((f"`{choice}`" for choice in field.choices), "or")
    if field.refers_to:
        return f"a name in {field.refers_to}"
    limits = field.legal_values.split("number")[1] if is_input and field.kind.is_numeric else ""
    return field.kind.value + limits


def page() -> str:
    lines = [INTRODUCTION, "## Settings\n", "| Key | Default | Meaning |", "|---|---|---|"]
    for name, option in OPTIONS.items():
        choices = f" One of {listed((f'`{choice}`' for choice in option.choices), 'or')}." if option.choices else ""
        lines.append(f"| `{name}` | {cell_text(DEFAULTS[name]).lower()} | {option.label}. {option.help}{choices} |")
    lines.append(
        f"\nThe default `speeds`, in km/h: {', '.join(f'{name} {speed}' for name, speed in DEFAULT_SPEEDS.items())}."
    )
    for table in (*TABLES, *RESULT_TABLES):
        shape = f" Each row is a {table.shape.value}." if table.shape else ""
        lines += [f"\n## {table.name}\n", table.help + shape]
        if table.fields:
            lines += ["\n| Field | Holds | If empty | Meaning |", "|---|---|---|---|"]
        for name, field in collapsed(table.fields):
            empty = "an error" if field.required else cell_text(field.default)
            lines.append(f"| {name} | {holds(field, True)} | {empty} | {field.help} |")
        if table.live:
            lines += ["\n| With `now` | Holds | Meaning |", "|---|---|---|"]
        lines += [f"| {name} | {holds(field, True)} | {field.help} |" for name, field in collapsed(table.live)]
        if table.results:
            lines += ["\n| Result | Holds | Meaning |", "|---|---|---|"]
        lines += [f"| {name} | {holds(field, False)} | {field.help} |" for name, field in collapsed(table.results)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), "utf-8")
