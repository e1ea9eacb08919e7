"""One build, in a process that ends with it."""

from __future__ import annotations

import os
import random
import sys
import tempfile
import time
import traceback
from contextlib import ExitStack, suppress
from typing import IO, TYPE_CHECKING, NoReturn, cast

from . import exiting, home, hook
from .bundled import BUNDLED
from .cache import CACHE
from .conf_append import append_to_conf
from .ending import Ending
from .environment import apply_changes
from .imports import ImportTimer
from .messages import MESSAGES
from .overrides import with_tuples
from .probes import prepare_probes
from .protocol import BuildFolder, Request
from .startup import stop_writing_bytecode, summary

if TYPE_CHECKING:
    from sphinx.application import Sphinx

EXCEPTION_EXIT_CODE = 2


def build_and_exit(folder: BuildFolder, ending: Ending, stdout: int, stderr: int) -> NoReturn:
    code = EXCEPTION_EXIT_CODE
    try:
        exiting.redirect_output(stdout, stderr)
        _enter(folder.request)
        hook.enter_build()
        code = _build(folder, ending)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(code)


def _enter(request: Request) -> None:
    """Sets the process up as if `sphinx-build` had been started for this request."""
    apply_changes(os.environ, request.env)
    if "HOME" in request.env:
        home.read_again()
    stop_writing_bytecode()
    CACHE.uncached = tuple(os.path.join(folder, "") for folder in request.folders)
    os.chdir(request.sources)
    sys.argv = ["sphinx-build", "-b", request.settings["builder"], request.sources, request.outdir]
    tempfile.tempdir = None
    time.tzset()
    random.seed()
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed()


def _build(folder: BuildFolder, ending: Ending) -> int:
    from sphinx.util.console import nocolor
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    request = folder.request
    app, error = None, None
    timer = ImportTimer(folder.path("warnings"))
    with ExitStack() as stack:
        try:
            nocolor()
            catch_up_after_conf()
            prepare_probes(folder)
            if request.settings["conf_append"]:
                append_to_conf(request.settings["conf_append"])
            stack.enter_context(patch_docutils(request.confdir))
            stack.enter_context(docutils_namespace())
            app = _create_app(folder)
            app.build(request.settings["force_all"], request.filenames)  # type: ignore[arg-type]  # as sphinx-build does
            code = app.statuscode
        except BaseException as raised:
            # `sys.exit(0)` counts as an exception, so that half a build cannot pass for a whole one.
            if isinstance(raised, SystemExit) and raised.code:
                code = exiting.exit_code(raised)
            else:
                code, error = EXCEPTION_EXIT_CODE, {"summary": summary(raised), "trace": _trace(raised)}
                hook.build_raised(raised)
        imports = None
        # The build may have left anything in its settings.
        with suppress(Exception):
            imports = app and timer.report(app, folder.settings.preload)
        ending.finish(app, {"code": code & 0xFF, "error": error, "imports": imports})
    return code


def catch_up_after_conf() -> None:
    """Once the language is known, makes what was imported early as `sphinx-build` would import it from there on."""
    from sphinx.application import Sphinx

    set_language = Sphinx._init_i18n

    def set_language_once(app: Sphinx) -> None:
        Sphinx._init_i18n = set_language  # type: ignore[method-assign]
        set_language(app)
        MESSAGES.translate()
        BUNDLED.hand_over()

    Sphinx._init_i18n = set_language_once  # type: ignore[method-assign, assignment]


def _trace(error: BaseException) -> str:
    """Without the frames of this module, which are the same every time."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def _create_app(folder: BuildFolder) -> Sphinx:
    from sphinx.application import Sphinx

    request, settings = folder.request, folder.request.settings
    return Sphinx(
        srcdir=request.sources,
        confdir=request.confdir,
        outdir=request.outdir,
        doctreedir=request.cachedir,
        buildername=settings["builder"],
        confoverrides=with_tuples(settings["confoverrides"] or {}),
        status=cast(IO[str], folder.log("status")),
        warning=cast(IO[str], folder.log("warnings")),
        freshenv=settings["freshenv"],
        warningiserror=settings["warningiserror"],
        # Up to 8.0, Sphinx otherwise raises at the first warning.
        keep_going=settings["warningiserror"],
        tags=settings["tags"],
        verbosity=settings["verbosity"],
        parallel=settings["parallel"],
    )
