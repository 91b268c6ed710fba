import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dsegcli
from tests.support import cli

GENERATE = ("generate", "er", "-n", 30, "-a", 2, "--seed", 1)


def test_simultaneous_first_runs_and_a_damaged_cache(tmp_path):
    expected, env = cli(*GENERATE)[1], {"DSEGCLI_CACHE_DIR": str(tmp_path)}
    with ThreadPoolExecutor(8) as pool:
        runs = list(pool.map(lambda _: cli(*GENERATE, env=env), range(8)))
    assert {run[:2] for run in runs} == {(0, expected)}
    assert any("compiling" in run[2] for run in runs)
    assert "compiling" not in cli(*GENERATE, env=env)[2]
    for number, path in enumerate(sorted(tmp_path.iterdir())):
        data = path.read_bytes()
        path.write_bytes(data[:900] + b"\xff" * 64 + data[964:] if number % 2 else data[:10])
    status, out, notices = cli(*GENERATE, env=env)
    assert (status, out, "compiling" in notices) == (0, expected, True)
    assert "compiling" not in cli(*GENERATE, env=env)[2]


def test_without_a_home_folder_the_cache_goes_to_a_temporary_one(tmp_path):
    nowhere = os.path.join(os.devnull, "folder")
    env = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "DSEGCLI_CACHE_DIR", "NUMBA_CACHE_DIR"), nowhere)
    assert cli(*GENERATE, env={**env, "TMPDIR": str(tmp_path)})[:2] == cli(*GENERATE)[:2]
    assert list(tmp_path.glob("dsegcli-*/*.kernel"))


def test_a_read_only_install_is_left_as_it_is(tmp_path):
    install, cache = tmp_path / "install", tmp_path / "cache"
    shutil.copytree(Path(dsegcli.__file__).parent, install / "dsegcli")
    before = sorted(install.rglob("*"))
    for path in before:
        path.chmod(0o555)
    env = {"DSEGCLI_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    assert cli(*GENERATE, env=env, cwd=install)[:2] == cli(*GENERATE)[:2]
    assert sorted(install.rglob("*")) == before  # root could have written anyway
    assert list(cache.glob("*.kernel"))


def test_nothing_is_left_to_compile_after_warmup(tmp_path):
    env, graph = {"DSEGCLI_CACHE_DIR": str(tmp_path)}, cli(*GENERATE)[1]
    assert cli("warmup", env=env)[0] == 0
    for args in (
        "fas --effort fast --restarts 2",
        "fas --method nbpr --beta 40 --emit order",
        "segment -D 3 --time-limit 1",
        "theory --graph - -D 3 --beta 1 --emit arcs",
        "generate rr -n 10 -a 4",
    ):
        status, _, notices = cli(*args.split(), stdin=graph, env=env)
        assert (status, "compiling" in notices) == (0, False), args
