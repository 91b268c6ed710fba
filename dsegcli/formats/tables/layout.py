"""Which columns of a table hold what, for files and data frames alike."""

from dataclasses import dataclass

from dsegcli.formats.labelled import Columns
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables import names as naming
from dsegcli.formats.tables.disjoint import annotated_end, has_disjoint_ends
from dsegcli.formats.tables.ends import Ends, Table, Undecided, choose_ends, column_key, suggestion
from dsegcli.formats.tables.profile import INTEGER, TEXT, TIME, Profile
from dsegcli.formats.tables.weights import could_be_weight
from dsegcli.graph.arcs import Graph


@dataclass
class Layout:
    """Columns count from 0."""

    table: Table
    profile: Profile
    ends: Ends
    weight: int | None

    def title(self, column: int) -> str:
        return f"column {column_key(self.table.names, column)!r}"

    @property
    def columns(self) -> Columns:
        chosen = (*self.ends[:2], self.weight)
        return Columns(*(None if c is None else column_key(self.table.names, c) for c in chosen))

    def other_columns(self, width: int) -> list[int]:
        return [column for column in range(width) if column not in (*self.ends[:2], self.weight)]

    def check_overlap(self, messages: Messages, graph: Graph) -> None:
        """Say so if, in the whole table, no target is ever a source."""
        if not has_disjoint_ends(graph):
            return
        if not self.ends.rivals and (problem := annotated_end(self.profile, *self.ends[:2])):
            return messages.warn(None, problem)
        source, target = map(self.title, self.ends[:2])
        said = f"{source} and {target} share no label, so there can be no cycle"
        advice = f"{self.table.spell('source', 'COLUMN')} {self.table.spell('target', 'COLUMN')}"
        if self.ends.rivals:
            advice = f"other columns do share labels: {suggestion(self.table, self.ends.rivals)}"
        else:
            advice = f"if they are not the ends of the arcs, pass {advice}"
        plain = self.ends.basis == "position" and self.profile.width <= 2 + (
            self.weight is not None
        )
        kinds = {self.profile.kind(column) for column in self.ends[:2]}
        plain &= kinds in ({TEXT}, {INTEGER})
        if not plain or self.ends.rivals or not naming.are_defaults(self.table.names):
            messages.warn(None, f"{said}; {advice}")
        elif graph.arcs > 1:
            messages.notice(None, said)


def find_layout(
    messages: Messages,
    table: Table,
    width: int,
    options: ReadOptions,
    line: int = 0,
    weighted: bool | None = None,
) -> Layout:
    """`line` is that of the names. `weighted` is what is known of the column after the ends."""
    given = [
        None if value is None else _given_column(messages, table, width, line, option, value)
        for option, value in zip(Columns._fields, _asked(options), strict=True)
    ]
    if len(set(given) - {None}) < len(given) - given.count(None):
        raise messages.error(
            line, "the source, the target and the weight must be different columns"
        )
    try:
        ends, profile = choose_ends(table, *given)
    except Undecided as undecided:
        raise messages.error(line, str(undecided)) from None
    layout = Layout(table, profile, ends, given[2])
    others = [c for c in range(width) if c not in ends[:2] and profile.is_filled(c)]
    if layout.weight is None and not options.unweighted:
        layout.weight = _usual_weight(messages, layout, others, weighted)
    if ends.basis == "overlap":
        taken = f"arcs run from {layout.title(ends.source)} to {layout.title(ends.target)}"
        turned = suggestion(table, ((ends.target, ends.source),))
        messages.notice(None, f"{taken}, by their labels; {turned} turns them round")
    unused = [c for c in others if c != layout.weight and not _is_index(layout, c)]
    if unused and not (options.all_columns and layout.weight is not None):
        hint = f"; {table.spell('weight', 'COLUMN')} takes one as the weights"
        listed = ", ".join(map(layout.title, unused[:20]))
        messages.notice(None, f"left unused: {listed}{hint * (layout.weight is None)}")
    return layout


def _asked(options: ReadOptions) -> tuple[str | None, ...]:
    return options.source, options.target, options.weight


def _given_column(
    messages: Messages, table: Table, width: int, line: int, option: str, value: str
) -> int:
    number = int(value) if value.isdecimal() and len(value) < 10 else 0
    column = number - 1 if 1 <= number <= width else naming.find_name(table.names, value)
    if column is None:
        listed = ", ".join(map(repr, table.names[:20])) or f"1 to {width}, and have no names"
        problem = f"{table.spell(option, value)}: no such column"
        raise messages.error(line, f"{problem}; they are {listed}")
    return column


def _is_index(layout: Layout, column: int) -> bool:
    """Whether a column is the row numbers that pandas, R and spreadsheets put first."""
    name = layout.table.names[column] if layout.table.names else None
    if name is None or column > min(layout.ends[:2]) or not naming.is_index(name):
        return False
    return not naming.squashed(name) or layout.profile.counts_up(column)


def _usual_weight(
    messages: Messages, layout: Layout, others: list[int], weighted: bool | None
) -> int | None:
    names, profile = layout.table.names, layout.profile
    named = naming.find_weight(names)
    if named not in (None, *layout.ends[:2]) and (named in others or not profile.complete):
        return named
    others = [c for c in others if not _is_index(layout, c)]
    others = [c for c in others if c > 0 or not profile.counts_up(c)]
    if not others or weighted is not None:
        return others[0] if others and weighted and others[0] > max(layout.ends[:2]) else None
    column, cells = others[0], profile.labels.take(profile.cells[others[0]][:300]).texts()
    unnamed = all(name.isdecimal() for name in names if name)
    placed = column > max(layout.ends[:2]) or layout.ends.basis == "option"
    cells = [cell for cell in cells if cell]
    if len(others) > 1 or not (unnamed and placed):
        return None
    if 2 * sum(map(could_be_weight, cells)) < len(cells):
        return None
    if profile.kind(column) == TIME:
        problem = f"column {column + 1} is taken as weights, but looks like timestamps"
        messages.warn(None, f"{problem}; --unweighted ignores it")
    return column
