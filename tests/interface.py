"""What a release promises, as lists of names. Only the public interface is used here.

`python -m tests.interface` prints them, to be stored in `released/` when a release is made.
"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import dsegcli
from tests.support import cli

GRAPH = Path(__file__).parent / "released" / "graph.tsv"
RUNS = (
    "fas GRAPH --certificate FILE --alternatives 2",
    "fvs GRAPH",
    "segment GRAPH -D 2 --effort fast",
    "verify GRAPH --arcs STORED/arcs.tsv --certificate STORED/certificate.txt",
    "verify GRAPH --vertices STORED/vertices.txt",
    "theory er -a 2 -D 2 --beta 1 --population 100 --sweeps 10",
    "generate er -n 5 -a 1",
)


def flags_and_choices(command):
    text = cli(command, "--help")[1]
    usage, options = text.split("\n\n")[0], text.split("Options:")[1]
    declared = [line.split("  ")[1] for line in options.splitlines() if line.startswith("  -")]
    words = " ".join([usage, *declared]).translate(str.maketrans("[]{}|,/", " " * 7)).split()
    return [word for word in words if word == word.lower() or word[0] == "-"]


def report_keys(line):
    with tempfile.TemporaryDirectory() as folder:
        places = {"GRAPH": GRAPH, "STORED": GRAPH.parent, "FILE": f"{folder}/file"}
        args = [
            "/".join(str(places.get(part, part)) for part in word.split("/"))
            for word in line.split()
        ]
        assert cli(*args, "--report", f"{folder}/report")[0] == 0
        report = json.loads(Path(folder, "report").read_text())
    inner = {"options": report["options"], "rows": report.get("rows", [{}])[0]}
    return [*report, *(f"{key}.{name}" for key, names in inner.items() for name in names)]


def parameters(function):
    """Each with its default, and with its place if it may be given by place."""
    return [
        f"{place}:" * (each.kind != each.KEYWORD_ONLY)
        + each.name
        + f"={each.default!r}" * (each.default is not each.empty)
        for place, each in enumerate(inspect.signature(function).parameters.values())
    ]


def attributes(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = {*dir(kind), *(field.name for field in fields)} - {*dir(Exception), *dir(tuple)}
    return sorted(name for name in names if name[0] != "_")


def interface():
    """Return the names under each heading."""
    commands = [line.split()[0] for line in cli("--help")[1].split("Commands:\n")[1].splitlines()]
    found = {f"flags of {command}": flags_and_choices(command) for command in commands}
    found |= {f"report of {line}": report_keys(line) for line in RUNS}
    for name in dsegcli.__all__:
        public = getattr(dsegcli, name)
        found[name] = attributes(public) if inspect.isclass(public) else parameters(public)
        for method in found[name] * inspect.isclass(public):
            if inspect.isfunction(function := getattr(public, method, None)):
                found[f"{name}.{method}"] = parameters(function)
    return found


if __name__ == "__main__":
    for heading, names in interface().items():
        print(heading, *names, sep="\t")
