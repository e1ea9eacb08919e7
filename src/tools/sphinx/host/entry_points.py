"""Spares a build the reading of every package's entry points, which Python does anew for each one that is asked for."""

from __future__ import annotations

import functools
import os
import sys
from contextlib import suppress
from typing import Any

from .cache import version_of


class EntryPointCache:
    def __init__(self) -> None:
        self._metadata: Any = None
        self._sources: list[object] | None = None
        self._groups: dict[str, Any] = {}

    def install(self) -> None:
        """Before Sphinx is imported, since it keeps the function under a name of its own."""
        # Older versions have no way to select, and their users take `importlib_metadata` instead.
        if sys.version_info < (3, 10):
            return
        from importlib import metadata

        self._metadata = metadata
        read_anew = metadata.entry_points

        @functools.wraps(read_anew)
        def entry_points(**params: Any) -> Any:
            group = params.get("group")
            if type(group) is str and self._sources is not None and self._find_sources() == self._sources:
                return self._groups.get(group, metadata.EntryPoints()).select(**params)
            return read_anew(**params)

        metadata.entry_points = entry_points

    def fill(self) -> None:
        """Only the host does, so every build starts from the same. A broken package is for the build to report."""
        with suppress(Exception):
            sources, found = self._find_sources(), self._metadata.entry_points()
            self._groups = {group: found.select(group=group) for group in found.groups}
            self._sources = sources

    def _find_sources(self) -> list[object] | None:
        """All that the answer rests on. `None` if some package is not a folder, and so has no version to compare."""
        kind = self._metadata.PathDistribution
        sources: list[object] = [kind.entry_points, kind.read_text]
        for distribution in self._metadata.distributions():
            folder = getattr(distribution, "_path", None)
            if type(distribution) is not kind or not isinstance(folder, os.PathLike) or not os.path.isabs(folder):
                return None
            sources += folder, version_of(f"{folder}/entry_points.txt")
        return sources


ENTRY_POINTS = EntryPointCache()
