"""The vocabulary of the modules that write LLVM instructions through `numba.extending`."""

from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types

Context: TypeAlias = Any  # Numba has no public class for these two
Signature: TypeAlias = Any
Type: TypeAlias = types.Type
Typed: TypeAlias = tuple[Signature, Callable[..., Any]]
"""What an intrinsic returns: its signature, and the function that writes its instructions."""


def declare(builder: ir.IRBuilder, kind: ir.FunctionType, name: str) -> ir.Function:
    """Return a function of LLVM or of the C library."""
    return builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
