"""A Sphinx extension: it keeps private names out of the API reference, and lets search work from a folder."""

import json
import re
from typing import Any

_bodies: dict[str, str] = {}


def setup(app: Any) -> None:
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("autodoc-process-signature", _without_private_parameters)
    app.connect("html-page-context", _give_search_the_pages)


def _skip_tuple_fields(_app: Any, _what: str, _name: str, member: Any, *_: Any) -> bool | None:
    """The class's own docstring explains them."""
    return (getattr(member, "__doc__", None) or "").startswith("Alias for field number") or None


def _without_private_parameters(*arguments: Any) -> tuple[str, str] | None:
    *_, signature, returns = arguments
    return (re.sub(r", _\w+(=[^,]*?)?(?=,|\)$)", "", signature), returns) if signature else None


def _give_search_the_pages(app: Any, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Search fetches each page for an excerpt, and a browser forbids that for files. Sphinx writes its page last."""
    if page != "search":
        text = re.sub(r"</?(?!section|a\b)\w[^>]*>|\\[][()]", "", context.get("body", ""))
        _bodies[f"{page}.html"] = f'<div role="main">{text}</div>'
        return
    bodies = json.dumps(_bodies, ensure_ascii=False).replace("<", r"\u003c")
    app.add_js_file(
        None, body=f"const pages = {bodies}; fetch = async url => new Response(pages[url.split('/').pop()])"
    )
