"""A Dask scheduler and its workers, as processes on loopback."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
DASK = [sys.executable, "-m", "distributed.cli.dask_{}", "--host", "127.0.0.1", "--no-dashboard"]
DASK += ["--dashboard-address", "127.0.0.1:0"]


class Processes:
    def __init__(self, folder):
        self.file, self.started = folder / "scheduler.json", []

    def start(self, role, *args):
        command = [part.format(role) for part in DASK] + ["--scheduler-file", self.file, *args]
        self.started.append(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))
        return self.started[-1]

    def worker(self, memory="1GiB"):
        return self.start("worker", "--no-nanny", "--nthreads", "1", "--memory-limit", memory)

    def close(self):
        for process in self.started:
            process.kill()
            process.wait()


def counted(process, file, key):
    """Return a number that Linux keeps of a process: ("status", "VmHWM") is its peak in KiB."""
    lines = Path(f"/proc/{process.pid}/{file}").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{key}:"))
