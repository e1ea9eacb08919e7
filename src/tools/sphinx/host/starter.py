"""Gives each build its process: a fork of the warm host where that changes nothing, else a new interpreter."""

from __future__ import annotations

import gc
import os
import sys
import tempfile
from typing import Callable

from . import exiting, forking, home, hook, startup
from .build import build_and_exit
from .bundled import BUNDLED
from .cache import CACHE
from .ending import Ending
from .entry_points import ENTRY_POINTS
from .environment import apply_changes, is_read_at_start, is_set_for_every_build, recording_reads
from .exit_handlers import ExitHandlers
from .messages import MESSAGES
from .patterns import cached_patterns
from .protocol import BuildFolder, Settings, parse_settings
from .waiting import WaitingChild

MAIN = os.path.join(os.path.dirname(__file__), "__main__.py")


class BuildStarter:
    def __init__(self, settings: Settings, settings_text: str) -> None:
        if settings.umask is not None:
            os.umask(settings.umask)
        self._settings, self._settings_text = settings, settings_text
        self._environ = dict(os.environ)
        self._cwd = os.getcwd()
        self._read_variables: set[str] = set()
        # The top-level modules that were imported only because of `preload`.
        self._preloaded: set[str] = set()
        self._is_wanted = forking.is_wanted(settings)
        # Why no build at all can be forked.
        self._obstacle: str | None = None
        self._importable = startup.importable_names(settings.path)
        self.exit_handlers = ExitHandlers(settings.path)
        self.problem: startup.StartProblem | None = None
        if self._is_wanted:
            try:
                with self.exit_handlers.recording():
                    self._warm_up(settings)
            except startup.StartProblem as problem:
                self.problem = problem

    def _warm_up(self, settings: Settings) -> None:
        from .warmup import READ_BY_EACH_BUILD, warm_up

        home.read_now()
        # Nearly all that is made here stays, so looking for garbage would be wasted.
        gc.disable()
        with recording_reads() as by_sphinx, cached_patterns("sphinx"):
            ENTRY_POINTS.install()
            startup.import_sphinx(settings)
            ENTRY_POINTS.fill()
            warm_up(settings.scratch)
        startup.stop_writing_bytecode()
        startup.collect_garbage_again()
        # The scratch folder is removed even if the host is killed.
        tempfile.tempdir = settings.scratch
        with recording_reads() as by_preload, MESSAGES.recording():
            self._preloaded.update(*startup.preload(settings.preload).values())
        by_warm_set = self._load_warm_set(settings)
        MESSAGES.find_holders()
        read = (by_sphinx - READ_BY_EACH_BUILD) | by_preload | by_warm_set
        self._read_variables = {name for name in read if not is_set_for_every_build(name)}
        self._obstacle = self._find_obstacle(settings)
        exiting.freeze()

    def _load_warm_set(self, settings: Settings) -> set[str]:
        """Returns the variables that it read. Under `--coverage` its lines would count though no build ran them."""
        if not settings.preload or hook.is_present or self._find_obstacle(settings):
            return set()
        from .warm_set import find_warm_set

        warm_set, before = find_warm_set(settings), set(sys.modules)
        with recording_reads() as read, MESSAGES.recording(), cached_patterns(settings.preload):
            warm_set.load()
        self._preloaded |= startup.top_modules_since(before)
        return read

    def _find_obstacle(self, settings: Settings) -> str | None:
        if file := self.exit_handlers.user_file():
            return f"{os.path.relpath(file)} registers an exit handler or finalizer when sphinx.preload is imported"
        if MESSAGES.needs_language:
            return f"`{MESSAGES.needs_language}` needs the build's language when sphinx.preload is imported"
        if not settings.fork and forking.would_lose_threads():
            return "sphinx.preload leaves threads running, which a fork would lose"
        return None

    def obstacle(self, folder: BuildFolder) -> str | None:
        """Why this build cannot be forked, though forks are wanted."""
        if not self._is_wanted or self._obstacle:
            return self._obstacle
        for name, value in folder.request.env.items():
            moves_site = name == "HOME" and home.changes_imports(value)
            if moves_site or is_read_at_start(name) or name in self._read_variables:
                return f"a case changes {name}, which is read while Python, Sphinx or sphinx.preload loads"
        for name in sorted(startup.importable_names(folder.settings.path) - self._importable):
            if name in sys.modules or name in BUNDLED:
                return f"`{name}` appeared in sphinx.path after another module of that name was imported"
        if twin := startup.find_module_named(self._preloaded, folder.request.srcdir):
            return f"a case has a module `{twin}` of its own, and sphinx.preload has imported another of that name"
        return None

    def fork_ahead(self, leave_host: Callable[[], None]) -> WaitingChild | None:
        """`None` if no build can be forked."""
        if not self._is_wanted or self._obstacle or self.problem:
            return None

        def prepare() -> None:
            leave_host()
            self.exit_handlers.drop_all()

        return WaitingChild(self._settings, prepare)

    def spawn(self, folder: BuildFolder, stdout: int, stderr: int) -> int:
        """Returns the id of the new interpreter, which is that of its group too."""
        # The new interpreter clears this once it has loaded Sphinx. If it ends before that, it failed to start.
        folder.write("problem", "")
        changes = folder.request.env
        env = dict(self._environ)
        apply_changes(env, changes)
        env["PYTHONDONTWRITEBYTECODE"] = "1"
        # A relative PYTHONPATH starts where it was set.
        os.chdir(folder.request.srcdir if "PYTHONPATH" in changes else self._cwd)
        os.set_inheritable(stdout, True)
        os.set_inheritable(stderr, True)
        argv = [sys.executable, MAIN, CACHE.folder, "starter", self._settings_text, folder.name]
        argv += [str(stdout), str(stderr)]
        try:
            left_out = self._settings.preload if MESSAGES.needs_language else []
            return os.posix_spawn(sys.executable, [*argv, *left_out], env, setpgroup=0)
        finally:
            os.chdir(self._cwd)


def main(settings: str, name: str, stdout: str, stderr: str, *left_out: str) -> None:
    """Runs in the new interpreter that `spawn` starts. It does not preload the names in `left_out`."""
    folder = BuildFolder(parse_settings(settings), name)
    startup.stop_writing_bytecode()
    argv, env, cwd = [sys.executable, *sys.argv], dict(os.environ), os.getcwd()
    try:
        startup.import_sphinx(folder.settings)
        ending = Ending(folder)
        too_early = _preload([name for name in folder.settings.preload if name not in left_out], folder.request.srcdir)
    except startup.StartProblem as problem:
        folder.write("problem", str(problem))
        return
    if too_early:
        # An import cannot be undone. Sphinx will load what it needs, at the time that `sphinx-build` would.
        os.chdir(cwd)
        os.execve(sys.executable, [*argv, *too_early], env)
    folder.write("problem", None)
    build_and_exit(folder, ending, int(stdout), int(stderr))


def _preload(names: list[str], srcdir: str) -> list[str]:
    """Returns those that would change the build, by needing its language or by hiding a module of the case's own."""
    with MESSAGES.recording():
        imported = startup.preload(names)
    MESSAGES.find_holders()
    if MESSAGES.needs_language:
        return names
    # The interpreter that starts next finds any further one.
    twin = startup.find_module_named({module for modules in imported.values() for module in modules}, srcdir)
    return [name for name, modules in imported.items() if twin in modules]
