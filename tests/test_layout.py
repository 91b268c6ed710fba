"""The rules of docs/architecture.md that a machine can check."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dsegcli

ROOT = Path(__file__).parents[1]
BELOW = "errors parameters runtime graph"
ENGINE = f"{BELOW} search"
PARTS = f"{ENGINE} methods bp cycles ordering problems.exact"
MAY_IMPORT = {
    "cli": "cli choices api.process",
    "formats/streams": "errors formats.streams formats.text",
    "formats/text": "runtime formats.text",
    "formats": f"{BELOW} formats",
    "problems/arcs": f"{PARTS} problems.arcs",
    "problems/vertices": f"{PARTS} problems.vertices",
    "problems/layers": f"{PARTS} problems.layers",
    "problems/ranks": f"{PARTS} problems.ranks",
    "certificates": "graph.arcs graph.certificate verification.answers certificates runtime.jit",
    "verification": "graph.arcs graph.streamed.blocks graph.streamed.pairs runtime verification",
    "ordering": f"{ENGINE} ordering",
    "cycles": f"{ENGINE} cycles",
    "meanfield": f"{BELOW} bp meanfield",
    "bp": f"{ENGINE} bp",
    "search": ENGINE,
    "graph": BELOW,
    "runtime": "errors parameters runtime",
    "parameters": "errors parameters",
}
SOLVERS = ["search", "ordering", "cycles", "bp", "problems"]


def nodes(folder):
    for path in (ROOT / "dsegcli" / folder).rglob("*.py"):
        yield from ((path.name, node) for node in ast.walk(ast.parse(path.read_text())))


def imports(folder):
    for name, node in nodes(folder):
        if isinstance(node, ast.ImportFrom | ast.Import):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((name, prefix + alias.name) for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
@pytest.mark.slow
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


def module_imports():
    """Return the modules of ours that each module imports, at its top or anywhere else."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "dsegcli").rglob("*.py")
    }
    found = {name: set() for name in paths if name != "dsegcli"}  # that one imports all, lazily
    for name in found:
        for node in ast.walk(ast.parse(paths[name].read_text())):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                whole = f"{node.module}.{alias.name}"
                found[name] |= {whole if whole in paths else node.module} & found.keys()
    return found


@pytest.mark.parametrize("depth", [2, 3, 9], ids=["packages", "their folders", "modules"])
@pytest.mark.slow
def test_no_two_import_each_other(depth):
    needs = {}
    for name, imported in module_imports().items():
        own, *others = (".".join(each.split(".")[:depth]) for each in (name, *imported))
        needs.setdefault(own, set()).update(set(others) - {own})
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > 10


@pytest.mark.parametrize("folder", SOLVERS)
def test_solvers_deal_in_work_and_leave_the_clock_to_the_engine(folder):
    for file, node in nodes(folder):
        if isinstance(node, ast.Attribute) and node.attr in ("monotonic", "remaining", "deadline"):
            assert (folder, file) in {("search", "steps.py"), ("search", "restarts.py")}


@pytest.mark.parametrize("met", [True, False])
def test_a_benchmark_that_misses_fails(met):
    script = f"from benchmarks.harness import *; conclude(lambda: print(verdict(True, {met})))"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == ((0, "met\n") if met else (1, "MISSED\n"))
    for path in (ROOT / "benchmarks").glob("*.py"):
        assert "__main__" not in path.read_text() or "conclude(main)" in path.read_text(), path
