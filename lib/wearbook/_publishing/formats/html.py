"""One HTML file that needs no network: MathML, with its font and the pictures inside."""

import hashlib
import html
import io
import logging
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from wearbook._publishing.formats.pandoc import PICTURES, flatten, pandoc

# Browsers draw italic letters, roots and bars with characters that are not in the page's text.
_IMPLIED = {*range(0x20, 0x7F), *range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E, 0x221A, 0x2212, 0x203E}
_POLICY = "default-src 'none'; img-src 'self' data:; font-src data:; style-src 'unsafe-inline'"
_SORTABLE = (
    '<th class="{kind}"><button>{title}</button>',
    '<td class="{kind}" data-title="{title}" data-value="{value}">{html} ',
)
_PAGE = Path(__file__).with_name("page.html").read_text("utf-8")
_STYLE = Path(__file__).with_name("page.css").read_text("utf-8")


def notebook_body(notebook: Any) -> str:
    """An executed notebook as HTML, for `whole_page`."""
    markdown, pictures = flatten(notebook)
    body = pandoc(markdown, "--to=html5", "--mathml").decode()
    for name, picture in pictures.items():
        kind = PICTURES[name.rpartition(".")[2]]
        body = body.replace(f'<img src="{name}"', f'<img src="data:{kind};base64,{b64encode(picture).decode()}"')
    # A paragraph that is all italic is a caption, and one all bold under the title is the decision.
    body = re.sub(r"<p>(?=<em>(?:(?!</em>).)*</em></p>)", '<p class="caption">', body)
    body = re.sub(r"(?<=</h1>\n)<p>(?=<strong>(?:(?!</strong>).)*</strong></p>)", '<p class="decision">', body)
    body = re.sub(r"(?<=>)\d{4}-\d\d-\d\d(?=</td>)", r"<time>\g<0></time>", body)  # a date must not break at a hyphen
    # What is too wide for a phone scrolls by itself.
    body = re.sub(r"<table.*?</table>", r'<div class="wide">\g<0></div>', body, flags=re.DOTALL)
    return re.sub(r'<math display="block".*?</math>', r'<span class="wide">\g<0></span>', body, flags=re.DOTALL)


class Cell(NamedTuple):
    html: str
    kind: str = "number"  # its CSS class
    value: float | None = None  # the value by which it sorts


def table(rows: Iterable[Mapping[str, Cell]], sortable: bool = False) -> str:
    """Each row maps a column's heading to its cell. The headings of a sortable table are buttons."""
    head, body = _SORTABLE if sortable else ("<th>{title}</th>", "<td>{html}</td>")
    lines: list[str] = []
    for row in rows:
        cells = [cell._asdict() | {"title": html.escape(title)} for title, cell in row.items()]
        if not lines:
            lines.append(f"<thead><tr>{''.join(map(head.format_map, cells))}<tbody>")
        lines.append(f"<tr>{''.join(map(body.format_map, cells))}")
    return '<div class="wide"><table>{}</table></div>'.format("\n".join(lines)) if lines else "<p>None.</p>"


def whole_page(title: str, body: str, style: str = "", script: str = "") -> str:
    """`title` is plain text, `body` is HTML, and `style` adds to the workbook's CSS. Only `script` may run."""
    policy = _POLICY
    if script:
        policy += f"; script-src 'sha256-{b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
        body += f"\n<script>{script}</script>"
    if formulas := "".join(re.findall(r"<math.*?</math>", body, flags=re.DOTALL)):
        font = _maths_font(frozenset(map(ord, html.unescape(formulas))).union(_IMPLIED))
        style += f'@font-face {{ font-family: "Workbook Math"; src: url(data:font/woff;base64,{font}) }}'
    return _PAGE.format(policy=policy, title=html.escape(title), style=_STYLE + style, body=body)


@lru_cache(maxsize=32)
def _maths_font(characters: frozenset[int]) -> str:
    """The glyphs of STIX Two Math that a page needs. The whole font would add 2 MB to every report."""
    from fontTools import subset

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    spec = find_spec("ziamath")
    assert spec is not None and spec.origin is not None
    options = subset.Options(flavor="woff", hinting=False, layout_features=["ssty", "dtls"], name_IDs=[0, 1, 2, 13, 14])
    options.drop_tables += ["GPOS"]
    packed = io.BytesIO()
    with subset.load_font(Path(spec.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf", options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=characters)
        subsetter.subset(font)
        subset.save_font(font, packed, options)
    return b64encode(packed.getvalue()).decode()
