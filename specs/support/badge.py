"""A small Sphinx extension: ``.. badge:: beta`` says how far along a feature is."""

from __future__ import annotations

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator
from sphinx.writers.text import TextTranslator

logger = logging.getLogger(__name__)


class badge(nodes.Inline, nodes.TextElement):
    pass


class BadgeDirective(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (stage,) = self.arguments
        label = self.config.badge_labels.get(stage)
        if label is None:
            logger.warning("unknown stage %r", stage, location=self.get_location(), type="badge")
            return []
        return [nodes.paragraph("", "", badge("", label, stage=stage))]


def visit_html(translator: HTML5Translator, node: badge) -> None:
    translator.body.append(translator.starttag(node, "span", "", CLASS=f"badge badge-{node['stage']}"))


def depart_html(translator: HTML5Translator, node: badge) -> None:
    translator.body.append("</span>")


def visit_text(translator: TextTranslator, node: badge) -> None:
    translator.add_text(f"[{node.astext().upper()}]")
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("badge_labels", {"beta": "Beta", "stable": "Stable"}, "env")
    app.add_node(badge, html=(visit_html, depart_html), text=(visit_text, None))
    app.add_directive("badge", BadgeDirective)
    return {"parallel_read_safe": True}
