"""A simulated PIT reader at the far end of a pseudo-terminal."""

import os
import select
import threading
from contextlib import suppress

import pytest


def tag_line(number):
    return f"TAG: 01 04/30/2024 10:{number // 60:02d}:{number % 60:02d}.250 3DD.{number:010X}"


class Reader:
    """`port` is a link, so that it can name a new terminal after the cable is pulled, as a USB adapter does.

    `answers` gives the lines of the reply to each command. `commands` lists all that the reader was told.
    """

    def __init__(self, folder, answers=None):
        self.port, self.answers, self.commands = folder / "port", answers or {}, []
        self._ends, self._turn, self._stop = None, threading.RLock(), threading.Event()
        self._thread = threading.Thread(target=self._answer)

    def __enter__(self):
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self.pull_cable()

    def plug_in(self):
        tty = pytest.importorskip("tty", reason="pseudo-terminals need a Unix")
        ends = os.openpty()
        tty.setraw(ends[1])
        self.port.symlink_to(os.ttyname(ends[1]))
        self._ends = ends

    def pull_cable(self):
        with self._turn:
            for end in self._ends or ():
                os.close(end)
            self._ends = None
            self.port.unlink(missing_ok=True)

    def write(self, data):
        with self._turn:
            while self._ends and data:
                data = data[os.write(self._ends[0], data) :]

    def say(self, *lines):
        self.write("".join(f"{line}\r\n" for line in lines).encode("latin-1"))

    def _answer(self):
        heard = b""
        while not self._stop.wait(0.02):
            with self._turn, suppress(OSError):
                if self._ends and select.select(self._ends[:1], [], [], 0)[0]:
                    *commands, heard = (heard + os.read(self._ends[0], 100)).split(b"\r\n")
                    for command in map(bytes.decode, commands):
                        self.commands.append(command)
                        self.say(command, *self.answers.get(command, ()))
