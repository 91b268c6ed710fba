"""The rules of docs/architecture.md that a machine can check."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dsegcli
from dsegcli import methods

ROOT = Path(__file__).parents[1]
BELOW = "errors runtime graph"
SOLVERS = f"{BELOW} methods bp layering feedback"
MAY_IMPORT = {
    "cli": "cli choices api.process",
    "formats/streams": "errors formats.streams formats.text",
    "formats/text": "runtime formats.text",
    "formats": f"{BELOW} formats",
    "feedback": SOLVERS,
    "layering": SOLVERS,
    "vertex_sets": f"{SOLVERS} vertex_sets",
    "meanfield": f"{BELOW} bp meanfield",
    "bp": f"{BELOW} bp",
    "graph": f"{BELOW} choices",
    "runtime": "errors runtime",
}


def nodes(folder):
    for path in (ROOT / "dsegcli" / folder).rglob("*.py"):
        yield from ((path.name, node) for node in ast.walk(ast.parse(path.read_text())))


def imports(folder):
    for name, node in nodes(folder):
        if isinstance(node, ast.ImportFrom | ast.Import):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((name, prefix + alias.name) for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_down(folder):
    allowed = [*MAY_IMPORT[folder].split(), "__version__", *dsegcli.__all__ * (folder == "cli")]
    for file, name in imports(folder):
        if name.startswith("dsegcli."):
            assert any(f"{name}.".startswith(f"dsegcli.{place}.") for place in allowed), file


def test_the_commands_touch_no_private_attribute():
    for file, node in nodes("cli"):
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
            assert ast.unparse(node.value) in ("self", "os"), file


def test_numbas_private_parts_are_used_in_one_place():
    sources = (ROOT / "dsegcli").rglob("*.py")
    users = [path.name for path in sources if re.search(r"numba\.c(ore|python)", path.read_text())]
    assert users == ["numba_private.py"]


def test_every_row_of_the_method_tables_names_functions():
    tables = (methods.FAS_METHODS, methods.FVS_METHODS, methods.SEGMENT_METHODS)
    names = re.findall(r"'([\w.]+:\w+)'", repr(tables))
    assert len(names) > len(methods.FAS_METHODS)
    assert all(callable(methods.load(name)) for name in names)


@pytest.mark.parametrize("met", [True, False])
def test_a_benchmark_that_misses_fails(met):
    script = f"from benchmarks.harness import *; conclude(lambda: print(verdict(True, {met})))"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == ((0, "met\n") if met else (1, "MISSED\n"))
    for path in (ROOT / "benchmarks").glob("*.py"):
        assert "__main__" not in path.read_text() or "conclude(main)" in path.read_text(), path
