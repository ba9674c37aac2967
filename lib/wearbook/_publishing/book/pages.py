"""The book's pages, as Sphinx takes them: in one folder, with links that lead to one another."""

import pkgutil
import posixpath
import re
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import nbformat

from wearbook._installation import workbook_root
from wearbook._publishing.solutions import folded, is_solution, read_notebook
from wearbook._publishing.verify import ledger_markdown, stored_claims

EXAMPLES = {
    "replacement": "scanner-tube",
    "warranty": "heater-warranty",
    "inspection": "compressor",
    "wear": "fatigue",
    "age": "generator-fans",
    "machine": "pumps",
}
_GUIDES = ("first-study", "logs", "today", "machine", "conditions", "wear-guide", "register-guide", "teaching")
_METHODS = ("lives", "readings", "histories", "plan-method", "machine-method", "verification", "speed")
_LINK = re.compile(r"(?s)```.*?```|\$\$.*?\$\$|(?<!!)\[([^\[\]]*)\]\(([^()\s]*(?:\([^()\s]*\))?[^()\s]*)\)")
_PICTURE = re.compile(r"""(?<=\]\()attachment:([^)\s]+)|(?<=src=["'])attachment:([^"']+)""")
_SVG = re.compile(r"!\[([^\]]*)\]\((data:image/svg[^)\s]+)[^)]*\)")
_OPENING = "# wearbook\n\nA workbook on the economics of maintenance. Begin with the lessons.\n"


def pages_of(root: Path, student: bool) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """The files to build from, and the notebooks to offer for download."""
    manual = workbook_root() / "docs"
    notebooks = {"notebooks/start_here.ipynb": "index"} if (root / "notebooks" / "start_here.ipynb").exists() else {}
    for part in ("derivations", "lessons"):
        for path in sorted((root / "notebooks" / part).glob("[!.]*.ipynb")):
            notebooks[path.relative_to(root).as_posix()] = part + "-" + re.sub(r"[^\w-]", "-", path.stem)
    left_out = ("claims", "teachers-notes") if student else ("claims",)  # the page of claims is made anew
    written = (path for path in sorted(manual.glob("*.md")) if path.stem not in left_out)
    texts = {f"docs/{path.name}": path.read_text("utf-8") for path in written}
    if any(page.startswith("derivations") for page in notebooks.values()):
        texts["docs/claims.md"] = ledger_markdown(stored_claims(root))
    pages = notebooks | {source: Path(source).stem for source in texts}
    names = {source: page + Path(source).suffix for source, page in pages.items()}
    files = {names[source]: _relinked(text, source, names).encode() for source, text in texts.items()}
    files |= {f"pictures/{path.name}": path.read_bytes() for path in (manual / "pictures").glob("*.png")}
    files |= {"examples.md": _examples().encode(), **_api()}
    downloads, contents = {}, _contents(list(pages.values()))
    for source, page in notebooks.items():
        notebook = _read(root, source, student)
        downloads[names[source]] = nbformat.writes(notebook).encode()
        notebook.cells = [shown for cell in notebook.cells for shown in _shown(cell, source, names)]
        notebook.cells += [nbformat.v4.new_markdown_cell(contents)] * (page == "index")
        files[names[source]] = nbformat.writes(notebook).encode()
    if "index.ipynb" not in files:
        files["index.md"] = (_OPENING + contents).encode()
    return files, downloads


def _read(root: Path, source: str, student: bool) -> Any:
    notebook = folded(read_notebook(root / source))
    notebook.cells = [cell for cell in notebook.cells if not (student and is_solution(cell))]
    # A student's copy has no outputs, but ours has them for every cell that is unchanged.
    ours = folded(read_notebook(workbook_root() / source)).cells if (workbook_root() / source).exists() else []
    outputs = {cell.source: cell.outputs for cell in ours if cell.cell_type == "code" and not is_solution(cell)}
    for cell in notebook.cells:
        if cell.cell_type == "code" and cell.execution_count is None and not cell.outputs:
            cell.outputs = outputs.get(cell.source, [])
    return notebook


def _shown(cell: Any, source: str, names: Mapping[str, str]) -> list[Any]:
    if {"hide", "remove-cell", "remove_cell"} & set(tags := cell.metadata.get("tags", [])):
        return []
    if cell.cell_type == "markdown":
        pasted = {quote(name): next(iter(data.items())) for name, data in cell.pop("attachments", {}).items()}

        def picture(found: re.Match[str]) -> str:
            kind, content = pasted.get(quote(unquote(found[1] or found[2])), ("", ""))
            # JupyterLab stores an SVG picture as text or in base64, and all others in base64.
            content = b64encode(content.encode()).decode() if "<" in content else "".join(content.split())
            return f"data:{kind};base64,{content}"

        # Markdown allows no SVG data in its own form of a picture.
        text = _PICTURE.sub(picture, _relinked(cell.source, source, names))
        cell.source = _SVG.sub(lambda found: f'<img alt="{escape(found[1])}" src="{found[2]}">', text)
    elif cell.cell_type == "code":
        cell.metadata["tags"] = tags + ["hide-input"] * bool(cell.metadata.get("jupyter", {}).get("source_hidden"))
        cell.outputs = [each for each in cell.outputs if not any("widget" in kind for kind in each.get("data", ()))]
        drawn = [each for each in cell.outputs if "image/png" in each.get("data", ())]
        words = (each.metadata.get("caption") or each.data.get("text/plain", "") for each in drawn)
        cell.metadata["mystnb"] = {"image": {"alt": " ".join(each for each in words if each[:1] != "<") or "A chart"}}
        for output in (each for each in cell.outputs if "data" in each):
            output.data = {kind: content for kind, content in output.data.items() if "wearbook" not in kind}
    return [cell]


def _relinked(text: str, source: str, names: Mapping[str, str]) -> str:
    """A link to a template leads to its example. One to another file outside the book keeps only its text."""

    def link(found: re.Match[str]) -> str:
        if found[2] is None or (address := urlsplit(found[2])).scheme:
            return found[0]
        path = posixpath.join(posixpath.dirname(source), unquote(address.path))
        target = posixpath.normpath(path) if address.path else source
        if target.startswith("notebooks/reports/") and Path(target).stem in EXAMPLES:
            return f'<a href="example-{Path(target).stem}.html">{found[1]}</a>'
        # JupyterLab keeps a heading's capitals and punctuation in its anchor, and Sphinx does not.
        anchor = re.sub(r"[^\w-]", "", unquote(address.fragment).lower())
        return f"[{found[1]}]({names[target]}{anchor and '#' + anchor})" if target in names else found[1]

    return _LINK.sub(link, text).replace("```csv\n", "```text\n")


def _contents(pages: list[str]) -> str:
    parts = {"Guides": [*(page for page in _GUIDES if page in pages), "examples"]}
    parts["Derivations"] = [page for page in pages if page.startswith("derivations-") or page == "claims"]
    parts["Lessons"] = [page for page in pages if page.startswith("lessons-")]
    placed = {"index", *_METHODS, *(page for part in parts.values() for page in part)}
    parts["Reference"] = [*(page for page in pages if page not in placed), "api"]
    parts["Methods"] = list(_METHODS)
    trees = (_rst(".. toctree::", ":hidden:", f":caption: {name}", "", *part) for name, part in parts.items() if part)
    return "\n" + "\n\n".join(trees) + "\n"


def _examples() -> str:
    links = (
        f'- <a href="example-{model}.html">{model}</a>, from `data/studies/{study}.yaml`'
        for model, study in EXAMPLES.items()
    )
    return "# Example reports\n\nOne for each model, as `wearbook report` writes it.\n\n" + "\n".join(links) + "\n"


def _api() -> dict[str, bytes]:
    """An index with a line for each name, and a page for each module or family of modules."""
    found = {
        part: [f"wearbook.{part}.{each.name}" for each in pkgutil.iter_modules([str(Path(__file__).parents[2] / part)])]
        for part in ("models", "figures", "reporting")
    }
    families = {name: [name] for name in ("wearbook", *found.pop("models"), "wearbook.course", "wearbook.claims")}
    families |= {f"wearbook.{part}": names for part, names in found.items()}
    index, files = [Path(__file__).with_name("api.md").read_text("utf-8")], {}
    for title, names in families.items():
        if modules := [import_module(name) for name in names if "._" not in name]:
            page, entries = [f"# {title}"], []
            for module in modules:
                members = _documented(module)
                page += [f"## {module.__name__}"] * (len(modules) > 1)
                page.append(_rst(f".. automodule:: {module.__name__}", f":members: {', '.join(members)}"))
                entries += [f"~{module.__name__}.{member}" for member in members]
            files[f"api-{title}.md"] = "\n\n".join(page).encode()
            index += [f"## {title}", _rst(".. autosummary::", ":nosignatures:", "", *entries)]
    links = [f"{name[4:-3].removeprefix('wearbook.')} <{name[:-3]}>" for name in files]
    index.append(_rst(".. toctree::", ":hidden:", "", *links))
    return files | {"api.md": "\n\n".join(index).encode()}


def _documented(module: Any) -> list[str]:
    own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    return [name for name in getattr(module, "__all__", own) if name[0] != "_" and callable(getattr(module, name))]


def _rst(*lines: str) -> str:
    return "```{eval-rst}\n" + "\n   ".join(lines) + "\n```"
