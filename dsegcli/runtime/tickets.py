"""How threads share a sweep inside one kernel call.

A sweep is a sequence of phases, and a phase is a set of independent chunks. Threads draw chunks
by ticket, and a phase opens when the one before it is closed. Chunks do not depend on the number
of threads, so neither does the result; and a thread that starts late holds nobody up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dsegcli.runtime.intrinsics import Context, Signature, Type, Typed, declare
from dsegcli.runtime.jit import inline

# Each counter has a cache line to itself.
_DRAWN, _FINISHED, _OPENED = 0, 16, 32
# A phase ends within microseconds unless a thread has lost its CPU; then give ours up.
_SPINS_BEFORE_YIELD = 4000


class Schedule(NamedTuple):
    """Chunk c covers the items bounds[c]:bounds[c + 1]; its phase is chunks first[c]:end[c]."""

    bounds: np.ndarray
    first: np.ndarray
    end: np.ndarray


def make_schedule(phase_bounds: np.ndarray, chunk_size: int) -> Schedule:
    """Cut each phase, items phase_bounds[p]:phase_bounds[p + 1], into chunks."""
    counts = -(-np.diff(phase_bounds) // chunk_size)
    ends = np.cumsum(counts)
    first = np.repeat(ends - counts, counts)
    starts = np.repeat(phase_bounds[:-1], counts) + (np.arange(first.size) - first) * chunk_size
    return Schedule(np.append(starts, phase_bounds[-1]), first, np.repeat(ends, counts))


def new_counters() -> np.ndarray:
    """Return the shared state for one kernel call."""
    return np.zeros(_OPENED + 16, np.int64)


def _counter(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [args[1]])


@intrinsic
def _fetch_add(_: Context, counters: Type, index: Type, amount: Type) -> Typed:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        pointer = _counter(context, builder, signature, args)
        return builder.atomic_rmw("add", pointer, args[2], "acq_rel")

    return types.int64(counters, types.intp, types.int64), generate


@intrinsic
def _read(_: Context, counters: Type, index: Type) -> Typed:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.load_atomic(_counter(context, builder, signature, args), "acquire", 8)

    return types.int64(counters, types.intp), generate


@intrinsic
def _yield_cpu(_: Context) -> Typed:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        kind = ir.FunctionType(ir.IntType(32), [])
        builder.call(declare(builder, kind, "sched_yield"), [])

    return types.void(), generate


@inline
def draw_chunk(schedule: Schedule, counters: np.ndarray, sweeps: int) -> tuple[int, int]:
    """Return the next (sweep, chunk) once its phase is open; the chunk is -1 at the end."""
    chunks = schedule.first.size
    ticket = _fetch_add(counters, _DRAWN, 1)
    if ticket >= sweeps * chunks:
        return sweeps, -1
    sweep, chunk = ticket // chunks, ticket % chunks
    spins = 0
    while _read(counters, _OPENED) < sweep * chunks + schedule.first[chunk]:
        spins += 1
        if spins > _SPINS_BEFORE_YIELD:
            _yield_cpu()
    return sweep, chunk


@inline
def finish_chunk(schedule: Schedule, counters: np.ndarray, sweep: int, chunk: int) -> bool:
    """Return whether this was the last of its phase. If so, the caller must `close_phase`."""
    finished = _fetch_add(counters, _FINISHED, 1) + 1
    return finished == sweep * schedule.first.size + schedule.end[chunk]


@inline
def close_phase(schedule: Schedule, counters: np.ndarray, chunk: int) -> None:
    """Let the next phase begin."""
    _fetch_add(counters, _OPENED, schedule.end[chunk] - schedule.first[chunk])
