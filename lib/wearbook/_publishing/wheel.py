"""The installed package as a wheel for students, with another workbook inside it."""

import io
import zipfile
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path

from wearbook._installation import VERSION

WHEEL = f"wearbook-{VERSION}-py3-none-any.whl"
_TAGS = b"Wheel-Version: 1.0\nGenerator: wearbook\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def wheel_with(workbook: Mapping[str, bytes]) -> bytes:
    """It needs no build tool and no network, and the same files always give the same bytes."""
    package, about = Path(__file__).parents[1], f"wearbook-{VERSION}.dist-info"
    files = {f"wearbook/_workbook/{name}": content for name, content in workbook.items()}
    for path in sorted(filter(Path.is_file, package.rglob("*"))):
        if not any(part.startswith((".", "__pycache__", "_workbook")) for part in path.relative_to(package).parts):
            files[path.relative_to(package.parent).as_posix()] = path.read_bytes()
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        # The README follows the headers of METADATA, and gives the answer to lesson 3.
        text = distribution("wearbook").read_text(name) or ""
        files[f"{about}/{name}"] = (text.partition("\n\n")[0] if name == "METADATA" else text).encode()
    files[f"{about}/WHEEL"] = _TAGS
    digests = {name: urlsafe_b64encode(sha256(content).digest()).decode()[:-1] for name, content in files.items()}
    record = [f'"{name}",sha256={digests[name]},{len(content)}\n' for name, content in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as wheel:
        for name, content in files.items():
            wheel.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
