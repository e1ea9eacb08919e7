"""What the runner asks for, and the folder of files through which one build gives its result.

A build keeps none of these files open, so nothing that it writes to a descriptor can reach them.
"""

from __future__ import annotations

import io
import json
import os
from contextlib import suppress
from typing import Any, Callable, Dict, Generator, NamedTuple, Tuple

# The descriptor on which the host and the runner talk.
CHANNEL = 3

# What a probe yields: an argument, and {"value": JSON} or {"error": text}.
Answers = Generator[Tuple[str, Dict[str, object]], None, None]


class Settings(NamedTuple):
    path: list[str]
    preload: list[str]
    fork: bool | None
    scratch: str
    limit: int
    # In place of the runner's.
    umask: int | None


class ProbeGroup(NamedTuple):
    """Probes that are answered in one process."""

    number: int
    # The name and the argument of each.
    probes: list[tuple[str, str]]
    # They run the user's code, which may change anything.
    runs_code: bool
    # That code is one case's own.
    is_private: bool
    timeout_ms: float


class Request(NamedTuple):
    # The top of the copy. `sources` is the folder in it that Sphinx calls its srcdir.
    srcdir: str
    sources: str
    confdir: str
    filenames: list[str]
    outdir: str
    cachedir: str
    # Every folder of the sandbox.
    folders: list[str]
    # What differs from the environment that the host was given. None unsets.
    env: dict[str, str | None]
    # The build settings that format/build.ts declares, by name. None where one has no value.
    settings: dict[str, Any]
    groups: list[ProbeGroup]
    # Its stderr is its stdout.
    is_joined: bool
    # The build was done before, and is done again only for its one group of probes.
    is_repeat: bool


def native(text: str) -> str:
    """A path or variable as this interpreter would have got it from the system, whatever its locale."""
    return os.fsdecode(text.encode("utf-8", "surrogatepass"))


def readable(text: str) -> bytes:
    """The UTF-8 of text that may hold `native` strings."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace")


def _untag(value: dict[str, Any]) -> Any:
    """Restores what JSON cannot tell apart."""
    if len(value) != 1:
        return value
    ((tag, content),) = value.items()
    types: dict[str, Callable[[Any], object]] = {"int": int, "float": float, "dict": dict, "native": native}
    return types[tag](content)


def parse_settings(text: str) -> Settings:
    return Settings(**json.loads(text, object_hook=_untag))


class Log(io.TextIOBase):
    """A stream into a file. It stops one byte past the limit, which tells the reader that it was cut."""

    encoding = "utf-8"
    # Set in a process that has gone on to its probes.
    muted = False

    def __init__(self, path: str, limit: int, terminal: str | None) -> None:
        self._path = path
        self._terminal = terminal
        self._room = limit + 1

    def add(self, data: bytes) -> None:
        if self._terminal and not self.muted:
            with suppress(OSError), open(os.open(self._terminal, os.O_WRONLY | os.O_NOCTTY), "wb") as screen:
                screen.write(data)
        kept = data[: self._room]
        if kept and not self.muted:
            self._room -= len(kept)
            # A build writes its status a few words at a time, and `open` would make twice the system calls.
            file = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
            try:
                while kept:
                    kept = kept[os.write(file, kept) :]
            finally:
                os.close(file)

    def write(self, text: str) -> int:
        self.add(readable(text))
        return len(text)

    def writable(self) -> bool:
        return True


class BuildFolder:
    def __init__(self, settings: Settings, name: str) -> None:
        self.settings = settings
        self.name = name
        with open(self.path("request"), "rb") as file:
            request = Request(**json.load(file, object_hook=_untag))
        self.request = request._replace(groups=[ProbeGroup(*group) for group in request.groups])

    def log(self, stream: str) -> Log:
        # Under `--debug` the output shows as it comes.
        terminal = self.request.env.get("RUN_SPECS_TERMINAL", os.environ.get("RUN_SPECS_TERMINAL"))
        return Log(self.path(stream), self.settings.limit, terminal)

    def write(self, part: str, value: object) -> None:
        """Writes one part of the result, whole or not at all."""
        with open(self.path("partial"), "wb") as file:
            file.write(readable(json.dumps(value, ensure_ascii=False)))
        os.replace(self.path("partial"), self.path(part))

    def path(self, part: str) -> str:
        return os.path.join(self.settings.scratch, self.name, part)
