"""Which rows become arcs, and which way they point: conditions, and the results of matches."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.conditions import Filter
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.tables.evidence import contests
from dsegcli.formats.tables.evidence.contests import DRAW, FIRST, SECOND, UNKNOWN, UNPLAYED
from dsegcli.formats.tables.evidence.table import Table
from dsegcli.formats.tables.roles.matches import Match
from dsegcli.formats.text.distinct import ByValue, merged_by
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.strings import StringArray
from dsegcli.graph.arcs import make_graph

Cells = Callable[[int], StringArray]
"""Gives a column of some rows."""


class Results(NamedTuple):
    outcome: np.ndarray
    margin: np.ndarray | None

    def take(self, which: np.ndarray | slice) -> "Results":
        return Results(self.outcome[which], None if self.margin is None else self.margin[which])


class Selection:
    """It goes through a table in blocks of rows. A condition's column is in `columns`."""

    def __init__(
        self, table: Table, match: Match | None, columns: list[int], options: ReadOptions
    ) -> None:
        self._table, self._match, self._options = table, match, options
        self._filters = list(zip(columns, map(Filter, options.where), strict=True))
        self._refused = self._unplayed = self._draws = 0
        self.is_idle = not (match or columns)
        self.columns = list(columns)  # that `choose` asks for
        if match:
            told = (match.winner and match.winner.column, match.draw)
            self.columns += [*match.sides, *match.scores, *(c for c in told if c is not None)]
            meaning = match.winner.meaning if match.winner else {}
            self._words = ByValue(partial(contests.outcome_of, meaning=meaning))
            self._flags = ByValue(lambda cell: contests.is_yes(cell) or contests.is_draw(cell))
            self._scores = ByValue(_score if len(match.scores) == 2 else _lead_in)

    def choose(self, cells: Cells, lines: np.ndarray) -> tuple[np.ndarray, Results | None]:
        """Return the rows that count, and for matches their results."""
        passing = np.ones(lines.size, np.bool_)
        for column, condition in self._filters:
            passing &= condition.passes(cells(column))
        which = np.flatnonzero(passing)
        self._refused += lines.size - which.size
        if self._match is None:
            return which, None
        results = self._results(self._match, lambda c: cells(c).take(which), lines[which])
        played = results.outcome != UNPLAYED
        self._unplayed += int(np.count_nonzero(~played))
        return which[played], results.take(played)

    def add(
        self,
        builder: Builder,
        arcs: tuple[np.ndarray, np.ndarray, np.ndarray | None],
        results: Results | None,
    ) -> np.ndarray | slice:
        """Add rows, given as their ends and weights. Return those of them that are arcs."""
        first, second, weights = arcs
        if results is None:
            builder.add(first, second, weights)
            return slice(None)
        drawn, turned = results.outcome == DRAW, results.outcome == SECOND
        self._draws += int(np.count_nonzero(drawn))
        builder.draws.append(make_graph(0, first[drawn], second[drawn], _some(weights, drawn)))
        if results.margin is not None:
            weights = results.margin if weights is None else weights * results.margin
        tails, heads = np.where(turned, second, first), np.where(turned, first, second)
        builder.add(tails[~drawn], heads[~drawn], _some(weights, ~drawn))
        return ~drawn

    def conclude(self, builder: Builder) -> None:
        messages, builder.left_out = self._table.messages, self._refused + self._unplayed
        for _, condition in self._filters:
            condition.tell_of_absent_values(messages)
        for count, noun, fate in (
            (self._refused, "row", "left out by the conditions"),
            (self._unplayed, "row", "left out, with no result"),
            (self._draws, "draw", "left without an arc"),
        ):
            if count:
                messages.notice(None, f"{count:,} {noun}{'s' * (count > 1)} {fate}")

    def _results(self, match: Match, cells: Cells, lines: np.ndarray) -> Results:
        outcome, margin = np.full(lines.size, UNPLAYED if match.scores else FIRST), None
        if match.winner:
            outcome = self._winners(match, match.winner.column, cells)
            self._check(outcome, match.winner.column, cells, lines, "names no side, nor a draw")
        if match.scores:
            values = [self._scores(cells(column)) for column in match.scores]
            for column, value in zip(match.scores, values, strict=True):
                self._check(np.isinf(value) * UNKNOWN, column, cells, lines, "is no score")
            lead = values[0] - sum(values[1:])
            open_rows = ((outcome == UNPLAYED) | self._options.margin) & ~np.isnan(lead)
            outcome[open_rows] = np.sign(lead[open_rows])
            if self._options.margin:
                outcome[~open_rows], margin = UNPLAYED, np.abs(lead).round(9)
        if match.draw is not None:
            outcome[self._flags(cells(match.draw)) > 0] = DRAW
        outcome[~(cells(match.sides[0]).filled() & cells(match.sides[1]).filled())] = FIRST
        return Results(outcome, margin)

    def _winners(self, match: Match, column: int, cells: Cells) -> np.ndarray:
        outcome = self._words(said := cells(column)).astype(int)
        if match.winner and match.winner.by_label:
            numbers = LabelNumbers()
            labels = [numbers.number(each) for each in (said, *map(cells, match.sides))]
            if (outcome == UNKNOWN).any():  # 7.0 is the id 7, in a column that has gaps
                fold = str.casefold if self._options.fold_case else str
                same = merged_by(numbers.labels(), lambda text: fold(text.removesuffix(".0")))[0]
                labels = [same[each] for each in labels]
            outcome[labels[0] == labels[2]], outcome[labels[0] == labels[1]] = SECOND, FIRST
        return outcome

    def _check(
        self, outcome: np.ndarray, column: int, cells: Cells, lines: np.ndarray, problem: str
    ) -> None:
        table = self._table
        for r in np.flatnonzero(outcome == UNKNOWN)[:1]:
            text = cells(column).text(r)[:60]
            found = f"{text!r} in {table.title(column)} {problem}"
            where = table.spell("where", f"{table.key(column)}!={text}")
            raise table.messages.error(lines[r], f"{found}; correct it, or pass {where}")


def _some(weights: np.ndarray | None, which: np.ndarray) -> np.ndarray | None:
    return None if weights is None else weights[which]


def _score(cell: str) -> float:
    """NaN is no score, and infinity is what cannot be read."""
    if cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    try:
        return float(cell.partition("(")[0].replace(",", "."))
    except ValueError:
        return np.nan if contests.is_unplayed(cell) else np.inf


def _lead_in(cell: str) -> float:
    if scores := contests.scores_in(cell):
        return scores[0] - scores[1]
    return 0 if contests.is_draw(cell) else np.nan if contests.is_unplayed(cell) else np.inf
