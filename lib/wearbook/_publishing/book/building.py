"""Have Sphinx build the site, from the outputs that the notebooks store."""

import subprocess
import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

from wearbook._installation import VERSION, workbook_root
from wearbook._publishing.book.pages import EXAMPLES, pages_of
from wearbook._publishing.kernel.warm import Kernel
from wearbook._publishing.report import report_files
from wearbook._publishing.storage import check_writable, replace_files
from wearbook._studies.inputs.checking import Checked
from wearbook._studies.inputs.source import Source
from wearbook._studies.solving import Handover
from wearbook.errors import NotebookError

_SETTINGS = tomllib.loads(Path(__file__).with_name("sphinx.toml").read_text("utf-8")) | {"release": VERSION}
# As in `cli.main`: collect garbage less often, and skip a slow import that notebooks do not need.
_FASTER = "import gc, sys\ngc.set_threshold(20_000)\nsys.modules.setdefault('rfc3987_syntax', None)\n"
_WAY_BACK = '<nav><a href="examples.html">← Back to the book</a></nav>'.encode()


def write_book(root: Path, out: Path, student: bool = False) -> Path:
    """Returns the path of the book's first page."""
    check_writable(out)
    sources, downloads = pages_of(root, student)
    settings = "".join(f"{key} = {value!r}\n" for key, value in _SETTINGS.items())
    sources |= {"conf.py": (_FASTER + settings).encode(), **_example_reports()}
    sources["_static/book.css"] = Path(__file__).with_name("book.css").read_bytes()
    with tempfile.TemporaryDirectory(prefix="wearbook-") as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        for name, content in sources.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(content)
        # With -P, a file such as random.py in the user's folder is not imported.
        command = [sys.executable, "-P", "-m", "sphinx", "-q", "--no-color", "-d", Path(scratch, "trees"), source, site]
        done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", errors="replace")
        said = done.stderr.replace(f"{source}/", "").strip()
        if done.returncode:
            raise NotebookError(f"Sphinx could not build the book: {said[-1000:]}")
        if said:
            warnings.warn(said, stacklevel=1)
        built = {path.relative_to(site): path.read_bytes() for path in site.rglob("*") if path.is_file()}
    built |= {Path("_sources", name): content for name, content in downloads.items()}
    for folder in {path.parent for path in built}:
        replace_files(out / folder, {path.name: content for path, content in built.items() if path.parent == folder})
    return out / "index.html"


def _example_reports() -> dict[str, bytes]:
    """They use the installed templates, so a user's edits cannot break them."""
    root, files = workbook_root(), {}
    with Kernel() as kernel:
        for model, study in EXAMPLES.items():
            handover = Handover(Checked.of(Source.of(root / "data" / "studies" / f"{study}.yaml", {})))
            made = report_files(kernel, root / "notebooks" / "reports" / f"{model}.ipynb", handover, ".", ())
            files[f"_examples/example-{model}.html"] = made["report.html"].replace(b"<body>", b"<body>" + _WAY_BACK, 1)
    return files
