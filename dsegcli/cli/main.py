"""The `dsegcli` command, and the way from errors to exit codes."""

import gc
import os
from typing import NoReturn

import click

from dsegcli import InputError, WorkerError, __version__
from dsegcli.api.process import discard_unfinished
from dsegcli.cli.check import check
from dsegcli.cli.convert import convert
from dsegcli.cli.fas import fas
from dsegcli.cli.fvs import fvs
from dsegcli.cli.generate import generate
from dsegcli.cli.params import params
from dsegcli.cli.rank import rank
from dsegcli.cli.run import NO_RESOURCES
from dsegcli.cli.segment import segment
from dsegcli.cli.signals import Signals
from dsegcli.cli.streams import end_as_a_broken_pipe_does, guard_streams
from dsegcli.cli.theory import theory
from dsegcli.cli.verify import verify
from dsegcli.cli.warmup import warmup

BAD_INPUT, INTERNAL_ERROR = 2, 70
_OBJECTS_PER_COLLECTION = 200_000  # imports and the compiler make millions that live long


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # Click would turn it into exit status 1, which has a meaning here
            discard_unfinished()
            end_as_a_broken_pipe_does()


@click.group(
    cls=_Group,
    commands=[fas, fvs, check, rank, segment, theory, generate, verify, convert, params, warmup],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="dsegcli")
def dsegcli() -> None:
    """Find the fewest arcs, or vertices, whose removal makes a directed graph acyclic.

    \b
    Examples:
      dsegcli generate er -n 100 -a 2 --seed 1 -o graph.tsv
      dsegcli fas graph.tsv -o feedback.tsv
      dsegcli verify graph.tsv --arcs feedback.tsv
    """


def main() -> NoReturn:
    # Idle BLAS threads spin on the CPUs that the kernels need, and nothing here uses them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    guard_streams()
    signals = Signals()
    signals.listen()
    status = _run_command(signals) or (signals.received and 128 + signals.received)
    # All output is flushed by now. A normal exit would take a while to free the kernels, and would
    # try again to write to a full disk.
    discard_unfinished()
    if signals.broken_pipe and not status:
        end_as_a_broken_pipe_does()
    os._exit(status)


def _run_command(signals: Signals) -> int:
    try:
        return dsegcli.main(prog_name="dsegcli", standalone_mode=False, obj=signals) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except MemoryError as error:
        return _fail(f"out of memory: {error}".removesuffix(": "), NO_RESOURCES)
    except WorkerError as error:
        return _fail(str(error), NO_RESOURCES)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}", NO_RESOURCES)
    except Exception as error:
        if os.environ.get("DSEGCLI_TRACEBACK"):
            raise
        hint = "set DSEGCLI_TRACEBACK=1 to see where"
        return _fail(f"internal error: {error!r}; {hint}", INTERNAL_ERROR)


def _fail(message: str, status: int) -> int:
    click.echo(f"dsegcli: {message}", err=True)
    return status
