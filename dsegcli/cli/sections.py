"""Help that keeps the everyday options apart from the rest."""

from typing import Any

import click

EVERYDAY, INPUT, BATCH, TUNING = "Options", "Reading the input", "Batch jobs", "Tuning"


class Option(click.Option):
    def __init__(self, *args: Any, section: str = EVERYDAY, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.section = section


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for section in (EVERYDAY, INPUT, BATCH, TUNING):
            options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
            chosen = [p for p in options if getattr(p, "section", EVERYDAY) == section]
            if records := [record for p in chosen if (record := p.get_help_record(ctx))]:
                with formatter.section(section):
                    formatter.write_dl(records)
