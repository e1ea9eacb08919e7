"""Does once, before any fork, the work that every build would repeat.

A throwaway build imports modules and fills caches of pure functions: regexes, lexers, templates. Whatever else it
leaves behind is undone here, since a build must not be able to tell.
"""

from __future__ import annotations

import importlib
import io
import logging
import os
import shutil
import sys
from contextlib import suppress

from .templates import remembering_templates

# Sphinx reads these anew in each build, so a case that sets one can still have a fork.
READ_BY_EACH_BUILD = {"SOURCE_DATE_EPOCH", "DOCUTILSCONFIG", "TZ"}

INDEX = """\
Title
=====

"Text" with *markup*, a :ref:`link <search>` and https://example.org.

.. note:: A note.

.. py:function:: name(argument: int = 1) -> str

   :param argument: Text.

- An item::

    print("code")
"""


def warm_up(scratch: str) -> None:
    folder = os.path.join(scratch, "warm-up")
    os.mkdir(folder)
    # It is only an optimisation: a broken installation shows in the user's own build.
    with suppress(Exception):
        _import_extensions()
        with remembering_templates():
            _throwaway_build(folder)
    _forget_build()
    shutil.rmtree(folder, ignore_errors=True)


def _import_extensions() -> None:
    """Before a language is chosen, so that their messages stay open to translation."""
    from sphinx.application import builtin_extensions

    for name in builtin_extensions:
        importlib.import_module(name)


def _throwaway_build(folder: str) -> None:
    from sphinx.application import Sphinx
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    with open(os.path.join(folder, "index.rst"), "w", encoding="utf-8") as index:
        index.write(INDEX)
    outdir, cachedir = os.path.join(folder, "out"), os.path.join(folder, "cache")
    with patch_docutils(folder), docutils_namespace():
        Sphinx(folder, None, outdir, cachedir, "html", status=io.StringIO(), warning=io.StringIO()).build()


def _forget_build() -> None:
    import sphinx.builders
    import sphinx.locale

    sphinx.locale.translators.clear()
    logging.getLogger("sphinx").handlers.clear()
    # This module takes the time and SOURCE_DATE_EPOCH when it is imported.
    sys.modules.pop("sphinx.builders.gettext", None)
    vars(sphinx.builders).pop("gettext", None)
