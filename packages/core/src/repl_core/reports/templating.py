"""Fill the templates of pages."""

import functools
import re

import jinja2
import markupsafe


def render(template: str, **values: object) -> str:
    return _templates().get_template(f"{template}.jinja").render(**values)


@functools.cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("repl_core.reports"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["md"] = _markdown_text
    environment.filters["code"] = lambda text: (
        "`" + " ".join(str(text).split()).replace("`", "'").replace("|", "\\|") + "`"
    )
    environment.filters["prose"] = _prose
    environment.filters["count"] = lambda number: f"{number:,}"
    return environment


def _markdown_text(text: object) -> str:
    return re.sub(r"([\\`*\[\]<>|$]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(str(text).split()))


def _prose(text: object) -> markupsafe.Markup:
    """Escape a message for HTML, and set what it has between backticks as code."""
    return markupsafe.Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(markupsafe.escape(text))))
