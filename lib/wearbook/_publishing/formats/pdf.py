"""A report as a PDF, through Typst."""

from pathlib import Path
from typing import Any

from wearbook._publishing.formats.flatten import laid_out
from wearbook._publishing.formats.pandoc import pandoc
from wearbook.errors import NotebookError


def pdf(notebook: Any, title: str) -> bytes:
    import typst

    with laid_out(notebook) as (markdown, folder):
        style = Path(__file__).with_name("page.typ").read_bytes()
        (folder / "report.typ").write_bytes(style + pandoc(markdown, "--to=typst", folder=folder))
        try:
            return typst.compile(str(folder / "report.typ"), root=str(folder), sys_inputs={"title": title})
        except typst.TypstError as error:
            raise NotebookError(f"Typst could not set the report: {error}") from None
