"""The process of the next build, forked while the last one runs. It is the host's twin until it gets its build."""

from __future__ import annotations

import os
import signal
from contextlib import suppress
from typing import Callable, NoReturn

from . import forking
from .build import build_and_exit
from .ending import Ending
from .protocol import BuildFolder, Settings

_LONGEST_NAME = 255


class WaitingChild:
    def __init__(self, settings: Settings, prepare: Callable[[], None]) -> None:
        """`prepare` is called in the child."""
        orders, self._orders = os.pipe()
        self.stdout, stdout = os.pipe()
        self.stderr, stderr = os.pipe()
        self.pid = forking.fork()
        # Both sides set the group, so that it exists whichever runs first.
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)
        if self.pid == 0:
            try:
                self._close()
                prepare()
                _await_build(settings, orders, stdout, stderr)
            finally:
                os._exit(1)
        for descriptor in orders, stdout, stderr:
            os.close(descriptor)

    def is_alive(self) -> bool:
        """If it is not, nothing is left of it afterwards."""
        if os.waitpid(self.pid, os.WNOHANG)[0] == 0:
            return True
        self._close()
        return False

    def start(self, folder: BuildFolder) -> None:
        """The caller then owns `stdout` and `stderr`."""
        # A child that has just died shows as a build that did.
        with suppress(OSError):
            os.write(self._orders, folder.name.encode())
        os.close(self._orders)

    def _close(self) -> None:
        for descriptor in self._orders, self.stdout, self.stderr:
            os.close(descriptor)


def _await_build(settings: Settings, orders: int, stdout: int, stderr: int) -> NoReturn:
    name = os.read(orders, _LONGEST_NAME).decode()
    if not name:
        # The host is gone. Under `--coverage`, even `os._exit` would save data.
        os.kill(os.getpid(), signal.SIGKILL)
    os.close(orders)
    folder = BuildFolder(settings, name)
    if folder.request.is_joined:
        os.dup2(stdout, stderr)
    build_and_exit(folder, Ending(folder), stdout, stderr)
