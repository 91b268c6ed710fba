"""Full disks, vanished folders, troubled streams, and outputs that name inputs."""

import json
import os
import re
import resource
import signal
import subprocess
import sys

import pytest

import dsegcli
from tests.support import COMMAND, data_lines, running

ARCS = "a b 9\nb c 2\nc a 4\n"


def test_a_full_disk_leaves_the_old_file(tmp_path):
    path = tmp_path / "graph.tsv"
    path.write_text("kept")
    done = subprocess.run(
        [*COMMAND, "generate", "er", "-n", "9000", "-a", "3", "-o", path],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (done.returncode, path.read_text(), os.listdir(tmp_path)) == (3, "kept", ["graph.tsv"])
    assert b"graph.tsv: " in done.stderr


def test_links_pipes_and_stdout_stay_what_they_are(tmp_path):
    make = f"'{sys.executable}' -m dsegcli generate er -n 3 -a 1 --seed 1 -q -o"
    script = f"""set -e; ln -s real link; mkfifo pipe; echo first > log
        {make} link; {make} /dev/stdout >> log; cat pipe > piped & {make} pipe; wait"""
    subprocess.run(script, shell=True, cwd=tmp_path, check=True)
    text = (tmp_path / "real").read_text()
    assert len(data_lines(text)) == 3
    assert [(tmp_path / name).read_text() for name in ("log", "piped")] == [f"first\n{text}", text]
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "pipe").is_fifo()


def test_an_answer_whose_folder_vanishes_is_saved_elsewhere(hard_graph, tmp_path):
    (tmp_path / "out").mkdir()
    args = ("fas", hard_graph, "--time-limit", 3000, "-o", "out/arcs.tsv", "--report", "report")
    with running(*args, until="annealing", cwd=tmp_path) as process:
        (tmp_path / "out").rmdir()
        process.send_signal(signal.SIGTERM)
        rescued = re.search("saved as (.*) instead", process.stderr.read().decode())[1]
        assert process.wait() == 3
    weight = json.loads((tmp_path / "report").read_text())["feedback_weight"]
    assert dsegcli.verify(dsegcli.read_graph(hard_graph), arcs=rescued).feedback_weight == weight


def shell(line, folder):
    (folder / "graph").write_text(ARCS)
    script = f"dsegcli() {{ '{sys.executable}' -m dsegcli \"$@\"; }}; {line}"
    return subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, timeout=120)


@pytest.mark.parametrize(
    "line", ["fas graph > /dev/full", "fas graph >&-", "theory brr -a 1 -o /dev/full"]
)
@pytest.mark.slow
def test_an_answer_that_finds_no_room_is_saved_elsewhere(line, tmp_path):
    assert shell(f"dsegcli {line}", tmp_path).returncode == 3
    (rescued,) = tmp_path.glob("dsegcli-rescued-*")
    assert data_lines(rescued.read_text())[-1][:2] in (["b", "c"], ["brr", "1"])


@pytest.mark.parametrize("trouble", ["closed", "full", "unread", "broken"])
@pytest.mark.slow
def test_trouble_with_stderr_does_not_cost_the_answer(trouble):
    reader, writer = os.pipe2(os.O_NONBLOCK)
    if trouble == "unread":
        with pytest.raises(BlockingIOError):
            while True:
                os.write(writer, b"x" * 4096)
    os.set_blocking(writer, True)
    with open(reader) as kept, open(writer, "w") as pipe, open("/dev/full", "w") as full:
        if trouble == "broken":
            kept.close()
        done = subprocess.run(
            [*COMMAND, "fas", "-v"],
            input=ARCS.encode(),
            stdout=subprocess.PIPE,
            stderr=full if trouble == "full" else pipe,
            preexec_fn=lambda: trouble == "closed" and os.close(2),
            timeout=120,
        )
    assert (done.returncode, data_lines(done.stdout.decode())) == (0, [["b", "c", "2"]])


@pytest.mark.parametrize(
    "line",
    [
        "dsegcli fas graph -o ./graph",
        "ln graph other; dsegcli segment -D 2 --report other < graph",
        "ln -s graph a.png; dsegcli theory --graph graph -D 2 --beta 1 --plot a.png",
        "echo a b | dsegcli fas --start graph -o graph",
        "echo a b | dsegcli verify --arcs graph -o graph",
    ],
)
def test_an_output_may_not_replace_an_input(line, tmp_path):
    done = shell(line, tmp_path)
    assert (done.returncode, (tmp_path / "graph").read_text()) == (2, ARCS)
    assert b"--force" in done.stderr


def test_replacing_an_input_on_purpose(tmp_path):
    line = "printf 'a\\nb\\nc\\n' > order; dsegcli fas graph --start order --emit order -o order"
    assert shell(f"{line} && dsegcli fas graph -o graph --force", tmp_path).returncode == 0
    assert (tmp_path / "order").read_text().split() == ["c", "a", "b"]
    assert data_lines((tmp_path / "graph").read_text()) == [["b", "c", "2"]]
