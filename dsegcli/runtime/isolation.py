"""Running a library call that cannot be interrupted in a child process, which can be ended."""

import os
import pickle
import select
import signal
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

T = TypeVar("T")
_POLL = 0.05


def in_child(call: Callable[[], T], go_on: Callable[[], bool]) -> T | None:
    """Return the call's result. None means that `go_on` said no first, or that the child died.

    The child is a fork, so it starts at once with all our data. It has none of our other threads,
    so the call must take no lock that they use. It does not outlive us, however we end.
    """
    (results, results_end), (lifeline_end, lifeline) = os.pipe(), os.pipe()
    child = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
            child = os.fork()
        if child == 0:
            _serve(call, results_end, lifeline_end)
    except OSError as error:
        os.close(results)
        os.close(lifeline)
        raise MemoryError(
            f"cannot start a process for the exact solver: {error.strerror}"
        ) from error
    finally:
        os.close(results_end)
        os.close(lifeline_end)
    with open(results, "rb") as stream, open(lifeline, "wb"):
        try:
            waiting = select.poll()
            waiting.register(results, select.POLLIN)
            while not waiting.poll(1000 * _POLL):
                if not go_on():
                    return None
            return pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            return None
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _serve(call: Callable[[], object], results: int, lifeline: int) -> NoReturn:
    def follow_parent() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # they are the parent's
        for descriptor in set(map(int, os.listdir("/dev/fd"))) - {results, lifeline}:
            with suppress(OSError):
                os.close(descriptor)
        threading.Thread(target=follow_parent, daemon=True).start()
        with open(results, "wb") as stream:
            pickle.dump(call(), stream)
    finally:
        os._exit(0)
