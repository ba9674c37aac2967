"""Call the pandoc that comes with the package."""

import subprocess
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from wearbook.errors import NotebookError

# Close to what JupyterLab reads. Raw HTML and TeX are shown as text, never passed on.
_OFF = (
    "raw_html raw_tex native_divs native_spans markdown_in_html_blocks smart implicit_figures citations "
    "yaml_metadata_block pandoc_title_block subscript superscript fancy_lists example_lists definition_lists "
    "simple_tables multiline_tables table_captions line_blocks inline_notes implicit_header_references"
)
_READER = "-".join(["markdown+lists_without_preceding_blankline+gfm_auto_identifiers", *_OFF.split()])


@cache
def _program() -> str:
    # pypandoc's own search would prefer any newer pandoc on the machine, and costs several launches.
    spec = find_spec("pypandoc")
    files = Path(spec.origin or "").parent / "files" if spec else Path()
    return str(next((files / name for name in ("pandoc", "pandoc.exe") if (files / name).is_file()), "pandoc"))


def pandoc(markdown: str, *arguments: str, folder: Path | None = None) -> bytes:
    """Pandoc only warns of TeX that it cannot read, so a warning is an error here."""
    command = [_program(), f"--from={_READER}", "--fail-if-warnings", "--wrap=none", "--output=-", *arguments]
    done = subprocess.run(command, input=markdown.encode(), capture_output=True, cwd=folder, check=False)
    if done.returncode:
        raise NotebookError(f"pandoc could not render the notebook: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
