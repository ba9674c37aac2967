"""A report as a PDF, through Typst."""

import re
import warnings
from pathlib import Path
from typing import Any

from wearbook._publishing.formats.pandoc import laid_out, pandoc
from wearbook._text.markdown import warning
from wearbook.errors import NotebookError
from wearbook.figures._fonts import fonts_for

# Pandoc writes these symbols under names that Typst has dropped.
_SYMBOLS = {"sect": "∩", "sect.big": "⋂", "sect.double": "⋒", "sect.sq": "⊓", "dash.circle": "⊝", "minus.circle": "⊖"}
_SYMBOLS |= {"dot.circle": "⊙", "dot.circle.big": "⨀", "times.circle": "⊗", "times.circle.big": "⨂"}
_FORMULA = re.compile(r"(?s)\\.|(`+).*?\1|(?P<formula>\$(?:\\.|[^$\\])*\$)")  # the rest is only to be skipped
_NAME = re.compile(r'\\.|"(?:\\.|[^"\\])*"|[A-Za-z]+(?:\.[A-Za-z]+)*')


def pdf(notebook: Any, title: str) -> bytes:
    import typst

    with laid_out(notebook) as (markdown, folder):
        fonts = fonts_for(markdown)
        if fonts.warning:
            warnings.warn(f"report.pdf: {fonts.warning}", stacklevel=1)
            markdown += f"\n\n{warning(fonts.warning)}"
        style = Path(__file__).with_name("page.typ").read_text("utf-8")
        markdown = markdown.replace(r"\!", "")  # pandoc makes this thin space so wide that letters overlap
        body = _FORMULA.sub(_with_symbols, pandoc(markdown, "--to=typst", folder=folder).decode())
        source = folder / "report.typ"
        source.write_bytes((style + body).encode())
        folders = [str(Path(file).parent) for file in fonts.files]
        try:
            return typst.compile(str(source), root=str(folder), font_paths=folders, sys_inputs={"title": title})
        except RuntimeError as error:  # which TypstError is, in the releases that have it
            raise NotebookError(f"Typst could not make the PDF: {error}") from None


def _with_symbols(found: re.Match[str]) -> str:
    return _NAME.sub(lambda name: _SYMBOLS.get(name[0], name[0]), found[0]) if found["formula"] else found[0]
