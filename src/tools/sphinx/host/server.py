"""The host: takes one build at a time from the runner, starts it, and reports its end.

The channel carries lines. The runner sends the name of a build's folder. The host sends JSON: `ready` once, and for
each build `started` and `ended`, or `refused`. When the channel closes, the runner is gone, and nothing may outlive it.
"""

from __future__ import annotations

import json
import os
import select
import shutil
import signal
from contextlib import suppress
from typing import NoReturn

from .protocol import CHANNEL, BuildFolder, Log, parse_settings, readable
from .starter import BuildStarter
from .startup import forget_folders, watched_paths
from .waiting import WaitingChild

CHUNK = 1 << 16
# More than a pipe holds.
CHUNKS_PER_PIPE = 32
CHECK_SECONDS = 0.5
EXIT_SECONDS = 2


def main(settings: str) -> None:
    os.set_inheritable(CHANNEL, False)
    Server(settings).serve()


class Server:
    def __init__(self, settings: str) -> None:
        self._settings = parse_settings(settings)
        self._groups: list[int] = []
        # Output of what a finished build left running goes to no log.
        self._pipes: dict[int, Log | None] = {}
        self._next: WaitingChild | None = None
        self._starter = self._warm_up(settings)
        self._child_exited, self._wakeup = os.pipe()
        os.set_blocking(self._wakeup, False)
        signal.set_wakeup_fd(self._wakeup, warn_on_full_buffer=False)
        self._child_handler = signal.signal(signal.SIGCHLD, lambda *_: None)

    def _warm_up(self, settings: str) -> BuildStarter:
        """Leaves if the runner dies meanwhile. It sends nothing before `ready`, so a readable channel has closed."""
        signal.signal(signal.SIGALRM, lambda *_: self._leave() if select.select([CHANNEL], [], [], 0)[0] else None)
        signal.setitimer(signal.ITIMER_REAL, CHECK_SECONDS, CHECK_SECONDS)
        starter = BuildStarter(self._settings, settings)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        return starter

    def serve(self) -> None:
        files, tidies = watched_paths(self._starter.problem), self._starter.exit_handlers.any_waiting()
        self._send(kind="ready", files=files, tidies=tidies)
        forget_folders()
        self._fork_ahead()
        while name := self._receive():
            folder = BuildFolder(self._settings, name)
            obstacle = self._starter.obstacle(folder)
            if self._starter.problem and not obstacle:
                self._send(kind="refused", problem=str(self._starter.problem))
            else:
                self._run(folder, obstacle)
        self._leave(tidily=True)

    def _receive(self) -> str:
        while True:
            # The id of a group that has ended may come to mean another.
            self._groups = [group for group in self._groups if _is_alive(group)]
            if CHANNEL in self._wait(CHECK_SECONDS if self._groups else None):
                break
        try:
            return os.read(CHANNEL, CHUNK).decode().strip()
        except OSError:
            return ""

    def _send(self, **message: object) -> None:
        try:
            with open(CHANNEL, "wb", closefd=False) as channel:
                channel.write(readable(json.dumps(message, ensure_ascii=False) + "\n"))
        except OSError:
            self._leave()

    def _fork_ahead(self) -> None:
        if not (self._next and self._next.is_alive()):
            self._next = self._starter.fork_ahead(self._leave_host)

    def _run(self, folder: BuildFolder, obstacle: str | None) -> None:
        self._fork_ahead()
        child = None if obstacle else self._next
        pid = self._start(folder, child) if child else self._spawn(folder)
        self._groups.append(pid)
        self._send(kind="started", group=pid, obstacle=obstacle, forked=child is not None)
        self._fork_ahead()
        while not (ended := os.waitpid(pid, os.WNOHANG))[0]:
            if CHANNEL in self._wait():
                self._leave()
        self._finish_logs()
        self._send(kind="ended", status=ended[1])

    def _start(self, folder: BuildFolder, child: WaitingChild) -> int:
        self._next = None
        self._copy_to(folder.log("stdout"), child.stdout)
        self._copy_to(folder.log("stderr"), child.stderr)
        child.start(folder)
        return child.pid

    def _spawn(self, folder: BuildFolder) -> int:
        stdout = self._open_pipe(folder.log("stdout"))
        stderr = os.dup(stdout) if folder.request.is_joined else self._open_pipe(folder.log("stderr"))
        pid = self._starter.spawn(folder, stdout, stderr)
        os.close(stdout)
        os.close(stderr)
        return pid

    def _open_pipe(self, log: Log) -> int:
        reader, writer = os.pipe()
        self._copy_to(log, reader)
        return writer

    def _copy_to(self, log: Log, reader: int) -> None:
        os.set_blocking(reader, False)
        self._pipes[reader] = log

    def _wait(self, timeout: float | None = None) -> list[int]:
        """Copies output until anything happens."""
        ready: list[int] = select.select([CHANNEL, self._child_exited, *self._pipes], [], [], timeout)[0]
        for descriptor in ready:
            if descriptor in self._pipes:
                self._copy(descriptor)
            elif descriptor == self._child_exited:
                os.read(descriptor, CHUNK)
        return ready

    def _copy(self, pipe: int) -> bool:
        """Returns whether there may be more."""
        try:
            data = os.read(pipe, CHUNK)
        except BlockingIOError:
            return False
        if not data:
            os.close(pipe)
            del self._pipes[pipe]
        elif log := self._pipes[pipe]:
            log.add(data)
        return bool(data)

    def _finish_logs(self) -> None:
        """Takes what the build wrote last, without waiting for a child that holds its pipes."""
        for pipe in list(self._pipes):
            for _ in range(CHUNKS_PER_PIPE):
                if not self._copy(pipe):
                    break
        self._pipes = dict.fromkeys(self._pipes)

    def _leave_host(self) -> None:
        """In a fork: drops everything that makes this process the host."""
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, self._child_handler)
        for descriptor in (CHANNEL, self._child_exited, self._wakeup, *self._pipes):
            os.close(descriptor)

    def _leave(self, tidily: bool = False) -> NoReturn:
        for group in self._groups:
            with suppress(OSError):
                os.killpg(group, signal.SIGKILL)
        if tidily:
            # With no handler for it, the alarm ends a host whose exit hangs.
            signal.alarm(EXIT_SECONDS)
            self._starter.exit_handlers.run_for_libraries()
        shutil.rmtree(self._settings.scratch, ignore_errors=True)
        # The host's own group holds whatever `preload` started.
        os.killpg(0, signal.SIGKILL)
        os._exit(0)


def _is_alive(group: int) -> bool:
    try:
        os.killpg(group, 0)
    except OSError:
        return False
    return True
