"""Doctrees as text and XML, read once the build has given its result."""

from __future__ import annotations

import inspect
import logging
import os
import re
from typing import TYPE_CHECKING, Any, Callable, Iterator

from .exiting import redirect_output
from .job import Job
from .restoring import restoring
from .startup import summary

if TYPE_CHECKING:
    from docutils.nodes import Node
    from sphinx.application import Sphinx

_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_TEXT_ESCAPES = str.maketrans(_ENTITIES)
_ATTRIBUTE_ESCAPES = str.maketrans({**_ENTITIES, '"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def answer_doctrees(app: Sphinx, job: Job) -> None:
    """Each is answered as soon as it is known, so a later one that hangs does not take it along."""
    request = job.request
    _fall_silent()
    docnames = sorted(app.env.found_docs)
    plain, resolved = _choose(request.doctrees, docnames), _choose(request.resolved_doctrees, docnames)
    job.answer("documents", {"all": docnames, "plain": plain, "resolved": resolved})
    for index, name in enumerate(plain):
        job.answer(f"plain-{index}", _describe(app.env.get_doctree, name))
    if resolved:
        # Resolving runs the handlers of extensions again, and they may write files.
        with restoring([request.srcdir, request.outdir, request.cachedir], job.path("backup")):
            for index, doctree in enumerate(_resolve(app, docnames, set(resolved))):
                job.answer(f"resolved-{index}", doctree)


def _fall_silent() -> None:
    redirect_output(os.open(os.devnull, os.O_WRONLY), os.open(os.devnull, os.O_WRONLY))
    logging.getLogger("sphinx").handlers[:] = [logging.NullHandler()]


def _choose(patterns: list[str], docnames: list[str]) -> list[str]:
    """The checks apply a glob themselves, so one asks for everything."""
    return docnames if any("*" in pattern for pattern in patterns) else sorted(set(patterns) & set(docnames))


def _resolve(app: Sphinx, docnames: list[str], wanted: set[str]) -> Iterator[dict[str, str]]:
    """Handlers may keep state, so a document always follows the same ones, whichever were asked for."""

    # Sphinx 9 wants the tags, and earlier versions refuse them.
    takes_tags = "tags" in inspect.signature(app.env.get_and_resolve_doctree).parameters
    options: dict[str, Any] = {"tags": app.tags} if takes_tags else {}

    def resolve(name: str) -> Node:
        return app.env.get_and_resolve_doctree(name, app.builder, **options)

    for name in docnames[: docnames.index(max(wanted)) + 1]:
        doctree = _describe(resolve, name)
        if name in wanted:
            yield doctree


def _describe(read: Callable[[str], Node], docname: str) -> dict[str, str]:
    try:
        doctree = read(docname)
        return {"text": doctree.pformat(), "xml": re.sub(_NOT_XML, "\ufffd", "".join(_markup(doctree)))}
    except (Exception, SystemExit) as error:
        return {"error": summary(error)}


def _markup(node: Node) -> Iterator[str]:
    """`asdom()` fails on attributes that Sphinx sets. These are taken from the start tag, so they equal the text's."""
    from docutils.nodes import Element

    if not isinstance(node, Element):
        yield node.astext().translate(_TEXT_ESCAPES)
        return
    start_tag = node.starttag(lambda value: f'"{value.translate(_ATTRIBUTE_ESCAPES)}"')
    written = re.findall(r' ([^"]+)=("[^"]*")', start_tag)
    attributes = {_xml_name(name): value for name, value in written}
    tag = _xml_name(node.tagname)
    prefixes = {name.partition(":")[0] for name in [tag, *attributes] if ":" in name} - {"xml", "xmlns"}
    attributes.update({f"xmlns:{prefix}": f'"{prefix}"' for prefix in sorted(prefixes)})
    yield f"<{tag}{''.join(f' {name}={value}' for name, value in attributes.items())}>"
    for child in node.children:
        yield from _markup(child)
    yield f"</{tag}>"


def _xml_name(name: str) -> str:
    """Keeps one prefix, as in `py:class`, and replaces what XML forbids."""
    parts = (re.sub(r"[^\w.-]|^(?![^\W\d])", "_", part) for part in name.split(":", 1))
    return ":".join(parts)
