"""A report as a Word document, with native equations."""

import io
from typing import Any

from wearbook._publishing.formats.pandoc import laid_out, pandoc


def docx(notebook: Any, title: str) -> bytes:
    from docx import Document

    with laid_out(notebook) as (markdown, folder):
        document = Document(io.BytesIO(pandoc(markdown, "--to=docx", folder=folder)))
    document.core_properties.title = title[:255]
    _style(document)
    _set_pages(document)
    packed = io.BytesIO()
    document.save(packed)
    return packed.getvalue()


def _style(document: Any) -> None:
    from docx.drawing import Drawing
    from docx.shared import Pt, RGBColor

    for name, size in (("Normal", 10.5), ("Compact", 9), ("Verbatim Char", 8.5), ("Heading 1", 18), ("Heading 2", 13)):
        style = next(style for style in document.styles if style.name.lower() == name.lower())
        style.font.size, style.font.color.rgb = Pt(size), RGBColor(0x1B, 0x1F, 0x23)
        style.font.bold = name.startswith("Heading")
    fonts = document.styles.element.xpath("//w:rFonts[@w:asciiTheme]")
    for font in fonts:
        font.attrib.clear()
        font.ascii = font.hAnsi = "Calibri"
    for paragraph in document.paragraphs:
        if any(isinstance(part, Drawing) for run in paragraph.runs for part in run.iter_inner_content()):
            paragraph.paragraph_format.keep_with_next = True  # its caption
    for table in document.tables:
        for cell in table.rows[0].cells:
            for run in (run for paragraph in cell.paragraphs for run in paragraph.runs):
                run.bold = True


def _set_pages(document: Any) -> None:
    """A4, numbered."""
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls
    from docx.shared import Cm

    section = document.sections[0]
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(2.2)
    section.header_distance = section.footer_distance = Cm(1.2)
    section.gutter = Cm(0)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    number = parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
    section.footer.part.element[0].append(number)  # python-docx has no call for a field
