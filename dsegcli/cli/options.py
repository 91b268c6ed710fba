"""The options that commands share, each declared once."""

import math
from collections.abc import Callable
from typing import Any

import click

from dsegcli.formats.options import DELIMITERS, FORMATS
from dsegcli.layering import settings

Decorator = Callable[[Any], Any]


class Finite(click.FloatRange):
    """Click's own range lets NaN and infinity through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class ListOf(click.ParamType):
    name = "list"

    def __init__(self, item: click.ParamType) -> None:
        self._item = item

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return [self._item.convert(part.strip(), param, ctx) for part in value.split(",")]


POSITIVE = Finite(min=0, min_open=True)
COUNT = click.IntRange(1, 2**31 - 2)
SEED = click.IntRange(min=0)
ENSEMBLE = click.Choice(["er", "rr", "brr"], case_sensitive=False)
# Opening a file gives a better message than Click's checks do; Path is here for shell completion.
FILE = click.Path(readable=False, allow_dash=True)


def _all_of(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def choice(name: str, values: list[str], text: str) -> Decorator:
    """Declare an option whose default is the first of its values."""
    kind = click.Choice(values)
    return click.option(name, type=kind, default=values[0], show_default=True, help=text)


common = _all_of(
    click.option(
        "-o",
        "--output",
        type=FILE,
        default="-",
        help="Write here instead of to stdout; .gz, .bz2 and .xz names compress.",
    ),
    click.option("--report", type=FILE, help="Write the options and results as JSON."),
    click.option(
        "-j",
        "--threads",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Threads to use.  [default: the CPUs that the job was given]",
    ),
    click.option("-v", "--verbose", is_flag=True, help="Log progress as lines, for batch jobs."),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
)

seed = click.option(
    "--seed", type=SEED, default=0, show_default=True, help="The same seed gives the same answer."
)

effort = click.option(
    "--effort",
    type=click.Choice(["fast", "normal", "high"]),
    default="normal",
    show_default=True,
    help="A reproducible amount of work.",
)

budget = _all_of(
    effort,
    click.option(
        "--time-limit",
        type=POSITIVE,
        metavar="SECONDS",
        help="Use this much wall time instead; end sooner only if proven optimal.",
    ),
)

reading = _all_of(
    choice("--format", list(FORMATS), "The graph's file format."),
    click.option("--source", metavar="COLUMN", help="The sources: a name, or a number from 1."),
    click.option("--target", metavar="COLUMN", help="The targets, likewise."),
    click.option("--weight", metavar="COLUMN", help="The weights, likewise."),
    click.option("--unweighted", is_flag=True, help="Ignore weights: every arc weighs 1."),
    click.option("--header/--no-header", default=None, help="Whether a row names the columns."),
    click.option("--delimiter", metavar="CHAR", help=f"A character, or {', '.join(DELIMITERS)}."),
    click.option("--encoding", metavar="NAME", help="Such as utf-8, cp1250 or shift_jis."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    click.option(
        "--comments/--no-comments",
        default=True,
        help="Whether lines that start with # or % are comments.",
    ),
)

tuning = _all_of(
    click.option(
        "--beta",
        type=POSITIVE,
        help="Inverse temperature, for an arc of mean weight.  [default: grows with D]",
    ),
    click.option(
        "--eta", type=POSITIVE, help="BPR's reinforcement in a step.  [default: grows with D]"
    ),
    click.option(
        "--sweeps",
        type=COUNT,
        metavar="N",
        help=f"Sweeps in a step.  [default: 1 for BPR, {settings.BPD_SWEEPS} for BPD]",
    ),
    click.option(
        "--damping",
        type=Finite(0, 1, max_open=True),
        default=settings.DAMPING,
        show_default=True,
        help="The share of its old value that a message keeps.",
    ),
    click.option(
        "--fraction",
        "--decimation-fraction",
        type=Finite(0, 1, min_open=True),
        default=settings.FRACTION,
        show_default=True,
        help="The share of the vertices that BPD fixes in a step.",
    ),
)


def tuning_from(options: dict[str, Any]) -> settings.Tuning:
    return settings.Tuning(**{name: options[name] for name in settings.Tuning.__annotations__})
