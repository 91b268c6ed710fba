"""SIGINT and SIGTERM. Once a solver runs, the first asks it to stop; any other ends the run.

Python runs handlers only between the main thread's instructions, which a kernel holds up. So a
thread of our own is woken through a pipe.
"""

import os
import signal
import threading

from dsegcli.api.process import discard_unfinished


class Signals:
    def __init__(self) -> None:
        self.received = 0
        self.stop: threading.Event | None = None  # set by whoever can give an answer early

    def listen(self) -> None:
        self._reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        threading.Thread(target=self._answer, name="dsegcli-signals", daemon=True).start()

    def _answer(self) -> None:
        while True:
            number = os.read(self._reader, 1)[0]
            if self.received or self.stop is None:
                discard_unfinished()
                os._exit(128 + number)
            self.received = number
            self.stop.set()
