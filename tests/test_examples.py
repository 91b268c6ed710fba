"""The examples in the README, the Python page and the help all run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from dsegcli import generate, write_graph
from dsegcli.cli.main import dsegcli
from tests.support import cli

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[1]
ENV = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def shell(line, folder):
    command = ["bash", "-o", "pipefail", "-c", f"exec 2>&1; {line}"]
    done = subprocess.run(command, cwd=folder, env=ENV, stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0, (line, done.stdout)
    return done.stdout


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert found
    return found


def steady(text):
    """Drop what differs from run to run."""
    return re.sub(r" \([\d.]+ s\)|dsegcli: compiling.*\n", "", text).split()


def follow(session, folder):
    """Run each command of a console block, and compare its output with what is shown."""
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        line, _, shown = step.partition("\n")
        assert steady(shell(line, folder)) == steady(shown)


def test_the_readme_shows_what_happens(tmp_path):
    for block in blocks("README.md", "console"):
        follow(block, tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples(page, tmp_path):
    script = "\n".join(blocks(page, "python"))
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("command", ["", *dsegcli.commands])
def test_the_examples_in_the_help(command, tmp_path):
    write_graph(generate("er", 50, 2, seed=1), tmp_path / "graph.tsv")
    text = cli(*command.split(), "--help")[1]
    lines = re.findall(r"^ +(dsegcli .*)$", text, re.MULTILINE)
    assert lines
    assert text.index("Examples:") < text.index("Options:")
    for line in lines:
        sampled = line.startswith("dsegcli theory") and "--graph" not in line
        shell(line + " --population 300 --sweeps 10" * sampled, tmp_path)


def test_tuning_options_stand_apart():
    everyday, tuning = cli("fas", "--help")[1].split("Tuning:")
    assert "--time-limit" in everyday
    assert "--damping" in tuning
    assert "--damping" not in everyday


def test_shell_completion():
    env = {
        "_DSEGCLI_COMPLETE": "bash_complete",
        "COMP_WORDS": "dsegcli fas --ef",
        "COMP_CWORD": "2",
    }
    assert "--effort" in cli(env=env)[1]
