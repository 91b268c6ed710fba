"""Keeping compiled kernels on disk, safely on a shared file system.

Numba's own cache has an index that simultaneous runs can corrupt, trusts damaged files, and misses
edits to a callee in another file. Here each compiled form is one file, written by renaming and
checked by a digest. Its name covers the CPU and the source of all that its module imports.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (dsegcli[\w.]*) import", re.MULTILINE)
_DIGEST_SIZE = hashlib.sha256().digest_size

compile_listeners: list[Callable[[], None]] = []
"""Each is called whenever a kernel is about to be compiled."""


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        with suppress(OSError):
            stored = path.read_bytes() if path else b""
            if path and stored[:_DIGEST_SIZE] == _digest(path, stored[_DIGEST_SIZE:]):
                return CompileResult._rebuild(context, *pickle.loads(stored[_DIGEST_SIZE:]))
        for listener in compile_listeners:
            listener()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        if path is None or compiled.library.has_dynamic_globals:
            return
        payload = dumps(compiled._reduce())
        temporary = path.with_suffix(f".{os.urandom(6).hex()}")
        try:
            temporary.write_bytes(_digest(path, payload) + payload)
            temporary.replace(path)
        except OSError:  # a full disk only means compiling again next time
            with suppress(OSError):
                temporary.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        setting = (sys.version, numba.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple())
        key = repr((setting, _fingerprint(self._module), str(signature)))
        name = f"{self._module}.{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"
        folder = cache_folder()
        return folder and folder / name


def _digest(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


@functools.cache
def cache_folder() -> Path | None:
    """Return the first folder that is ours and writable. Without one, nothing is cached."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    candidates = [os.environ.get("DSEGCLI_CACHE_DIR"), os.environ.get("NUMBA_CACHE_DIR")]
    candidates.append(os.path.join(home, "dsegcli") if os.path.isabs(home) else None)
    with suppress(OSError):
        candidates.append(os.path.join(tempfile.gettempdir(), f"dsegcli-{os.getuid()}"))
    for folder in map(Path, filter(None, candidates)):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds executable code, so another user's folder will not do.
            if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                return folder
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    digest, modules = hashlib.sha256(), [module]
    for name in modules:
        source = _source(name)
        digest.update(source)
        imported = {match.decode() for match in _IMPORT.findall(source)}
        modules.extend(sorted(imported.difference(modules)))
    return digest.hexdigest()


@functools.cache
def _source(module: str) -> bytes:
    path = _PACKAGE_PARENT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""
