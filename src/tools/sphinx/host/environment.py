"""Which environment variables a warm interpreter has already acted on."""

from __future__ import annotations

import os
from contextlib import contextmanager
from typing import Any, Iterator, Mapping, MutableMapping


def is_read_at_start(name: str) -> bool:
    """Whether the interpreter, or the loader before it, reads this variable."""
    return name == "LANG" or name.startswith(("PYTHON", "LC_", "LD_", "DYLD_"))


def is_set_for_every_build(name: str) -> bool:
    return name == "TMPDIR" or name.startswith("RUN_SPECS_")


def apply_changes(env: MutableMapping[str, str], changes: Mapping[str, str | None]) -> None:
    for name, value in changes.items():
        if value is None:
            env.pop(name, None)
        else:
            env[name] = value


@contextmanager
def recording_reads() -> Iterator[set[str]]:
    """Collects the names that are looked up in `os.environ`, whether they are set or not."""
    names: set[str] = set()
    environ_class: Any = type(os.environ)
    original = environ_class.__getitem__

    def recorded(environ: object, name: str | bytes) -> object:
        names.add(os.fsdecode(name))
        return original(environ, name)

    environ_class.__getitem__ = recorded
    try:
        yield names
    finally:
        environ_class.__getitem__ = original
