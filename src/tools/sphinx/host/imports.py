"""Watches imports, and tells which of them `sphinx.preload` could spare a build."""

from __future__ import annotations

import importlib
import os
import sys
from time import perf_counter
from types import FrameType
from typing import TYPE_CHECKING, Any, Callable

from .cache import version_of
from .templates import TEMPLATES

if TYPE_CHECKING:
    from sphinx.application import Sphinx

# A module that `conf.py` imports is worth naming from this time on.
_SLOW_SECONDS = 0.02


def watch_imports(began: Callable[[str], None], ended: Callable[[str], None]) -> None:
    """Through the lock that Python holds for each import. A wrapper would show in tracebacks and in warnings."""
    lock: Any = getattr(importlib, "_bootstrap")._ModuleLockManager  # noqa: B009  # the stubs lack it
    enter, leave = lock.__enter__, lock.__exit__

    def entered(manager: Any) -> None:
        enter(manager)
        began(manager._name)

    def left(manager: Any, *error: object) -> None:
        leave(manager, *error)
        ended(manager._name)

    lock.__enter__, lock.__exit__ = entered, left


class ImportTimer:
    """Make it as a build starts."""

    def __init__(self, warnings_file: str) -> None:
        self._warnings_file = warnings_file
        self._warnings_size = 0
        self._has_warned = False
        self._start = self._since = perf_counter()
        self._path = [os.path.join(folder, "") for folder in sys.path]
        self._depth = 0
        # Of each import that is inside no other.
        self._seconds: dict[str, float] = {}
        self._by_conf: list[str] = []
        watch_imports(self._began, self._ended)

    def _began(self, name: str) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since, self._warnings_size = perf_counter(), version_of(self._warnings_file)[0]
            if _importer(sys._getframe(2)).endswith(f"{os.sep}conf.py"):
                self._by_conf.append(name)

    def _ended(self, name: str) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._seconds[name] = perf_counter() - self._since
            self._has_warned |= version_of(self._warnings_file)[0] > self._warnings_size

    def report(self, app: Sphinx, preload: list[str]) -> dict[str, object]:
        """An `ImportCost` of tool.ts."""
        from sphinx.application import builtin_extensions

        slow = [name for name in self._by_conf if self._seconds.get(name, 0) > _SLOW_SECONDS]
        themes = [name for name in app.extensions if name not in builtin_extensions and _holds_theme(name, app)]
        named = [name for name in (*app.config.extensions, *themes, *slow) if name not in builtin_extensions]
        # Preloading would take the warning out of the build, and any of the names may import its source.
        modules = (
            [] if self._has_warned else [name for name in named if name not in preload and self._can_preload(name)]
        )
        # What is left of a preloaded package cannot be imported ahead.
        settled = (*builtin_extensions, *preload)
        spared = [
            seconds
            for name, seconds in self._seconds.items()
            if modules and not f"{name}.".startswith(tuple(f"{one}." for one in settled)) and self._can_preload(name)
        ]
        seconds = sum(spared) + (TEMPLATES.compiling_seconds if set(themes) & set(modules) else 0)
        return {"modules": modules, "ms": seconds * 1000, "buildMs": (perf_counter() - self._start) * 1000}

    def _can_preload(self, name: str) -> bool:
        """Whether it was found without a folder that the build added to `sys.path`."""
        stems = tuple(folder + name.replace(".", os.sep) + end for folder in self._path for end in (".", os.sep))
        return _file_of(name).startswith(stems)


def _file_of(name: str) -> str:
    return str(getattr(sys.modules.get(name), "__dict__", {}).get("__file__"))


def _holds_theme(name: str, app: Sphinx) -> bool:
    folder = app.registry.html_themes.get(app.config.html_theme)
    return folder is not None and f"{folder}{os.sep}".startswith(os.path.dirname(_file_of(name)) + os.sep)


def _importer(frame: FrameType | None) -> str:
    while frame and frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame.f_code.co_filename if frame else ""
