"""Where compiled kernels are kept.

Numba notices an edit to a kernel's own file, but not to a callee in another file. So each module
gets a folder named after the source of everything that it imports, and after the CPU.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (dsegcli[\w.]*) import", re.MULTILINE)


def enable_cache(dispatcher: Any, module: str) -> None:
    """Cache a kernel of `module` on disk, if any folder is writable."""
    root = _writable_root()
    if root is None:
        return
    # Numba reads the setting here and nowhere later, so other users of Numba are unaffected.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / f"{module}-{_fingerprint(module)}")
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _writable_root() -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    candidates = (
        os.environ.get("DSEGCLI_CACHE_DIR", ""),
        os.environ.get("NUMBA_CACHE_DIR", ""),
        os.path.join(home, "dsegcli") if os.path.isabs(home) else "",
        os.path.join(tempfile.gettempdir(), f"dsegcli-{os.getuid()}"),
    )
    for folder in map(Path, filter(None, candidates)):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds executable code, so another user's folder will not do.
            if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                return folder
        except OSError:
            continue
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    config = numba.config
    cpu = config.CPU_NAME or binding.get_host_cpu_name()
    setting = (sys.version, numba.__version__, cpu, config.CPU_FEATURES, config.BOUNDSCHECK)
    digest = hashlib.sha256(repr(setting).encode())
    modules = [module]
    for name in modules:
        source = _source(name)
        digest.update(source)
        imported = {match.decode() for match in _IMPORT.findall(source)}
        modules.extend(sorted(imported.difference(modules)))
    return digest.hexdigest()[:16]


@functools.cache
def _source(module: str) -> bytes:
    path = _PACKAGE_PARENT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""
