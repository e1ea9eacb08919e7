"""What an interpreter does on its way out, without the slow freeing of every object."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import threading
from contextlib import suppress
from itertools import compress

_BUFFERED = {io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom}
# Files that were open when the host froze its objects, which the collector no longer lists.
_inherited_files: list[io.IOBase] = []


def redirect_output(stdout: int, stderr: int) -> None:
    """Moves the two descriptors into place."""
    for stream, source, target in (sys.stdout, stdout, 1), (sys.stderr, stderr, 2):
        with suppress(Exception):
            stream.flush()
        os.dup2(source, target)
        os.close(source)
        # What was printed before a crash or a timeout explains it, so it must not wait in a buffer.
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(line_buffering=True)


def freeze() -> None:
    """Keeps the collector off the objects made so far, so that a fork need not copy their pages."""
    _inherited_files.extend(flush_files())
    gc.freeze()


def exit_code(leaving: SystemExit) -> int:
    if isinstance(leaving.code, int):
        return leaving.code
    print(leaving.code, file=sys.stderr)
    return 1


def run_exit_handlers() -> None:
    threading._shutdown()  # type: ignore[attr-defined]  # joins threads and stops executors; it has no public name
    atexit._run_exitfuncs()
    flush_files()


def flush_files() -> list[io.IOBase]:
    objects = gc.get_objects()
    # A loop in Python over so many takes three times as long.
    files = [*_inherited_files, *compress(objects, map(_BUFFERED.__contains__, map(type, objects)))]
    for file in [sys.stdout, sys.stderr, *files]:
        with suppress(Exception):
            file.flush()
    return files
