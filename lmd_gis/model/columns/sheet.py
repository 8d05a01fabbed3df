"""A table while its columns are being read into fields. What was given is kept beside whatever is changed."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from lmd_gis.model.column_targets import MAY_REPEAT, PARTS, UNUSED
from lmd_gis.model.columns.contents import Column, text_of
from lmd_gis.model.columns.headers import AS_GIVEN
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import Alarm, Problem, counted, listed, warning
from lmd_gis.model.settings import Settings
from lmd_gis.model.values.cells import Notation, cell_text, is_null


class Sheet:
    """`cells` has a list for each field and part. `lines` has, for each row, the given rows that it is made of."""

    def __init__(
        self,
        table: Table,
        frame: pd.DataFrame,
        guesses: Mapping[str, str],
        chosen: Mapping[str, str],
        settings: Settings,
        notation: Notation,
    ) -> None:
        self.table, self.frame, self.settings, self.notation = table, frame, settings, notation
        self.guesses, self.chosen = dict(guesses), chosen
        self.choices = choices = {**guesses, **chosen}
        self.headers = {name: name for name in frame.columns if name in table.inputs and name not in choices}
        self.headers |= {target: header for header, target in choices.items() if target not in MAY_REPEAT}
        self.cells: dict[str, list[Any]] = {target: frame[header].tolist() for target, header in self.headers.items()}
        self.lines = [[row] for row in range(len(frame))]
        self.changed: set[str] = set()
        self.remarks: dict[str, list[str]] = {}
        self.notes: list[Problem] = []
        self._alarming: set[str] = set()

    def __contains__(self, target: str) -> bool:
        return target in self.cells

    def __len__(self) -> int:
        return len(self.lines)

    def get(self, target: str) -> list[Any]:
        return self.cells.get(target) or [None] * len(self)

    def texts(self, target: str) -> list[str]:
        return list(map(text_of, self.get(target)))

    def given(self, header: str) -> list[str]:
        """Each row's first value in a column as it came."""
        texts = list(map(text_of, self.frame[header].tolist()))
        return [next(filter(None, (texts[line] for line in lines)), "") for lines in self.lines]

    def column(self, target: str) -> Column:
        return Column(self.headers[target], self.frame[self.headers[target]])

    def put(self, target: str, cells: Iterable[Any]) -> None:
        cells = [None if is_null(cell) else cell for cell in cells]
        pairs = zip(self.get(target), cells, strict=True)
        if not all(old is new or is_null(old) or _says_the_same(old, new) for old, new in pairs):
            self.changed.add(target)
        self.cells[target] = cells

    def drop(self, target: str) -> None:
        self.cells.pop(target, None)

    def regroup(self, groups: list[list[int]]) -> None:
        """Make one row of each group of rows, with the first value that any of them has. Other rows go."""
        for target, cells in self.cells.items():
            self.cells[target] = [next((cells[r] for r in rows if not is_null(cells[r])), None) for rows in groups]
        self.lines = [[line for row in rows for line in self.lines[row]] for rows in groups]

    def remark(self, target: str, sentence: str) -> None:
        """Add to the warning on the column that was read as the target."""
        self.remarks.setdefault(self.headers.get(target, target), []).append(sentence)

    def alarm(self, target: str, sentence: str) -> None:
        """A remark on something that was asked for, and that the plan will not keep to."""
        self.remark(target, sentence)
        self._alarming.add(self.headers.get(target, target))

    def explain(self, target: str, sentence: str) -> None:
        """A remark that is only worth making of a guess."""
        if self.headers.get(target) in self.guesses:
            self.remark(target, sentence)

    def warn(self, sentence: str) -> None:
        self.notes.append(warning(sentence, self.table.name))

    def naming(self, rows: Iterable[int]) -> str:
        """Such as "2 orders (A and B)"."""
        names = self.texts("Name")
        chosen = [names[row] or f"row {self.lines[row][0] + 1}" for row in rows]
        return f"{counted(len(chosen), self.table.noun)} ({listed(chosen, most=8)})"

    def warnings(self) -> list[Problem]:
        """One for each column that was guessed, or that needed more than reading."""
        found: list[Problem] = []
        for header in self.frame.columns:
            sentences = self.remarks.get(header, [])
            if (target := self.guesses.get(header)) is not None:
                sentences = [
                    f"Read as {PARTS.get(target, target)}." if target else "Set aside and not used.",
                    *sentences,
                ]
            if header in self._alarming:
                found.append(Alarm(" ".join(sentences), self.table.name, field=header))
            elif sentences:
                found.append(warning(" ".join(sentences), self.table.name, header))
        return found + self.notes

    def finished(self) -> pd.DataFrame:
        """Each field stands where its column stood."""
        if not (self.choices or self.remarks or self.notes) and self.cells.keys() == self.headers.keys():
            return self.frame
        known = set(map(header_key, self.table.columns))
        left_alone = [name for name, to in self.chosen.items() if to == UNUSED and header_key(name) not in known]
        frame = self._merged()
        sources = {header: target for target, header in self.headers.items()}
        fields = [target for target in self.cells if target not in PARTS]
        order: list[str] = []
        renamed: dict[str, str] = {}
        for header in frame.columns:
            target = sources.get(header, UNUSED)
            order += [target] if target in fields else []
            if target in fields and target not in self.changed:
                frame = frame.drop(columns=header)
                continue
            name = header
            if target or header in fields or (header in self.choices and header not in left_alone):
                name = renamed[header] = _unused_name(header.strip() + AS_GIVEN, [*frame.columns, *order])
            order.append(name)
        frame = frame.rename(columns=renamed)
        frame = frame.assign(**{target: pd.Series(self.cells[target], dtype=object) for target in fields})
        return frame[[*order, *(target for target in fields if target not in order)]]

    def _merged(self) -> pd.DataFrame:
        frame = self.frame.iloc[[lines[0] for lines in self.lines]].reset_index(drop=True)
        several = {row: lines for row, lines in enumerate(self.lines) if len(lines) > 1}
        sources = {header: target for target, header in self.headers.items()}
        for header in self.frame.columns if several else ():
            given, cells = self.frame[header].tolist(), frame[header].tolist()
            is_summed = "Quantity_" in sources.get(header, "")
            for row, lines in several.items():
                filled = [given[line] for line in lines if not is_null(given[line])]
                texts = list(map(cell_text, filled) if is_summed else dict.fromkeys(map(cell_text, filled)))
                if len(texts) > 1 and header != "geometry":
                    cells[row] = "; ".join(texts)
                    self.changed.add(sources.get(header, UNUSED))
                elif filled:
                    cells[row] = filled[0]
            frame[header] = pd.Series(cells, dtype=frame[header].dtype if header == "geometry" else object)
        return frame


def _says_the_same(old: Any, new: Any) -> bool:
    before, after = cell_text(old).strip(), cell_text(new)
    if isinstance(new, float) and re.fullmatch(r"\d+[.,]\d+", before):
        return float(before.replace(",", ".")) == new
    return before == after


def _unused_name(name: str, taken: list[str]) -> str:
    while name in taken:
        name += " "
    return name
