"""Reuses the Jinja templates that the warm-up compiled, wherever compiling again would give the same code."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterator, NamedTuple

# Everything about an environment that Jinja's compiler looks at, besides its tables of functions.
_OPTIONS = (
    *("block_start_string", "block_end_string", "variable_start_string", "variable_end_string"),
    *("comment_start_string", "comment_end_string", "line_statement_prefix", "line_comment_prefix"),
    *("trim_blocks", "lstrip_blocks", "newline_sequence", "keep_trailing_newline"),
    *("optimized", "undefined", "finalize", "autoescape", "is_async", "code_generator_class"),
    *("sandboxed", "intercepted_binops", "intercepted_unops", "newstyle_gettext"),
)


class _Compiled(NamedTuple):
    options: list[object]
    filters: dict[str, object]
    tests: dict[str, object]
    code: object

    def suits(self, env: Any) -> bool:
        """A filter or test that was added since cannot be in this template."""
        same_functions = self.filters.items() <= env.filters.items() and self.tests.items() <= env.tests.items()
        return same_functions and self.options == _options(env)


def _options(env: Any) -> list[object]:
    return [type(env), list(env.extensions), dict(env.policies), *(getattr(env, name, None) for name in _OPTIONS)]


@contextmanager
def remembering_templates() -> Iterator[None]:
    """Templates that are compiled inside this block are reused after it."""
    from jinja2 import Environment

    compile_anew = Environment.compile
    known: dict[tuple[object, ...], _Compiled] = {}
    remembering = True

    def compile_once(env: Any, source: Any, *args: Any, **kwargs: Any) -> object:
        if kwargs or not isinstance(source, str):
            return compile_anew(env, source, *args, **kwargs)
        key = (source, *args)
        if key in known and known[key].suits(env):
            return known[key].code
        code = compile_anew(env, source, *args)
        if remembering:
            known[key] = _Compiled(_options(env), dict(env.filters), dict(env.tests), code)
        return code

    Environment.compile = compile_once  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        remembering = False
