"""Imports Sphinx and the user's `preload`, or says why that failed."""

from __future__ import annotations

import functools
import gc
import importlib
import locale
import os
import sys
import traceback
from contextlib import suppress

from .protocol import Settings

OLDEST_SPHINX = (5, 3)
# A build makes little cyclic garbage, and looking for it at the default rate takes a tenth of its time.
ALLOCATIONS_PER_COLLECTION = 100_000
_STANDARD_LIBRARY = os.path.join(os.path.dirname(os.__file__), "")


class StartProblem(Exception):
    """No build can start. The message holds the remedy."""


def import_sphinx(settings: Settings) -> None:
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    sys.path[:0] = settings.path
    remedy = f"Run `{sys.executable} -m pip install -U sphinx`, or choose another interpreter with --python."
    try:
        import sphinx

        if sphinx.version_info[:2] < OLDEST_SPHINX:
            raise StartProblem(f"{sys.executable} has Sphinx {sphinx.__version__}; 5.3 or later is needed. {remedy}")
        importlib.import_module("sphinx.cmd.build")
        _set_up_console()
    except StartProblem:
        raise
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "sphinx":
            raise StartProblem(f"Sphinx is not installed for {sys.executable}. {remedy}") from error
        raise StartProblem(f"Sphinx cannot be imported by {sys.executable}: {summary(error)}. {remedy}") from error


def collect_garbage_again() -> None:
    """Freezing moves every object to the oldest generation, and starts the count of new ones afresh."""
    gc.freeze()
    gc.unfreeze()
    gc.enable()


def _set_up_console() -> None:
    """As `sphinx-build` does at this point, so that later modules get their console messages as `str`."""
    import sphinx.locale

    with suppress(locale.Error):
        locale.setlocale(locale.LC_ALL, "")
    sphinx.locale.init_console(os.path.dirname(sphinx.locale.__file__), "sphinx")


def preload(names: list[str]) -> dict[str, set[str]]:
    """Returns the top-level modules that each name was the first to import."""
    imported: dict[str, set[str]] = {}
    for name in dict.fromkeys(names):
        before = set(sys.modules)
        try:
            importlib.import_module(name)
        except BaseException as error:
            raise StartProblem(
                f"The module `{name}` in sphinx.preload cannot be imported: {summary(error)}{_origin(error)}. "
                "Fix it, add its folder to sphinx.path, or take it out of sphinx.preload."
            ) from error
        imported[name] = top_modules_since(before)
    return imported


def top_modules_since(before: set[str]) -> set[str]:
    return {name for name in sys.modules.keys() - before if "." not in name}


def stop_writing_bytecode() -> None:
    """Python trusts a .pyc of equal size and second, so one could hide an edit. Existing ones are still read."""
    sys.dont_write_bytecode = True
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"


def summary(error: BaseException) -> str:
    message = str(error)
    return f"{type(error).__name__}: {message}" if message else type(error).__name__


def _origin(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return "" if "importlib" in frame.filename else f" ({frame.filename}:{frame.lineno})"


@functools.lru_cache(maxsize=None)
def installed_folders() -> tuple[str, ...]:
    """Where the code that is not the user's own lives."""
    import sysconfig  # here, since a build in a new interpreter has no use for it

    return (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), os.path.dirname(__file__))


def forget_folders() -> None:
    """The host may have looked in a folder that a fixture is yet to make or fill. Call it after the last import.

    The large ones of the installation are not listed again, unless their time shows a change.
    """
    finders, installed = sys.path_importer_cache, installed_folders()
    kept = {path: finders.pop(path) for path in list(finders) if finders[path] and path.startswith(installed)}
    importlib.invalidate_caches()
    finders.update(kept)


def is_standard(file: str) -> bool:
    return file.startswith(_STANDARD_LIBRARY) and "-packages" not in file[len(_STANDARD_LIBRARY) :]


def loaded_files() -> list[str]:
    """Of the loaded modules, apart from the standard library's."""
    loaded = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    return [file for file in loaded if isinstance(file, str) and not is_standard(file)]


def importable_names(folders: list[str]) -> set[str]:
    names: set[str] = set()
    for folder in folders:
        with suppress(OSError):
            for name in os.listdir(folder):
                if name.endswith((".py", ".so")) or _is_package(folder, name):
                    names.add(name.partition(".")[0])
    return names


def find_module_named(names: set[str], folder: str) -> str | None:
    """One of `names` that a module or package has, at any depth in `folder` or in a folder that it links to."""
    if not names:
        return None
    top = os.path.realpath(folder)
    seen: set[str] = set()
    for parent, folders, files in os.walk(top, followlinks=True):
        real = os.path.realpath(parent)
        # A folder above the top holds other cases' sandboxes, or the whole machine.
        is_above = real != top and os.path.commonpath([real, top]) == real
        if is_above or real in seen:
            folders.clear()
            continue
        seen.add(real)
        # One inside a package has a longer name.
        modules = [] if "__init__.py" in files else [file[: -len(".py")] for file in files if file.endswith(".py")]
        packages = [name for name in folders if _is_package(parent, name)]
        if twins := names.intersection(modules + packages):
            return min(twins)
    return None


def _is_package(folder: str, name: str) -> bool:
    return os.path.isfile(os.path.join(folder, name, "__init__.py"))


def watched_paths(problem: BaseException | None) -> list[str]:
    """A change here puts a host out of date: the user's loaded code, and where a failed import may be fixed."""
    paths = [file for file in loaded_files() if not file.startswith(installed_folders())]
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
