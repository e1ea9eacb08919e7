"""The files and folders whose change puts a host out of date."""

from __future__ import annotations

import os
import sys
import sysconfig
import traceback


def watched_paths(problem: BaseException | None) -> list[str]:
    """The loaded code that is not installed and, after a failure to import, wherever it might be mended."""
    installed = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), os.path.dirname(__file__))
    loaded = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    paths = [file for file in loaded if isinstance(file, str) and not file.startswith(installed)]
    if problem:
        paths += _files_behind(problem)
        paths += [*map(os.path.dirname, paths), *sys.path]
    return paths


def _files_behind(error: BaseException | None) -> list[str]:
    files: list[str] = []
    while error:
        files += [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename:
            files.append(error.filename)
        error = error.__cause__
    return [file for file in files if os.path.isabs(file)]
