"""Read a user's file as bytes, and decode the bytes to text."""

import codecs
from pathlib import Path

from wearbook._text.words import quoted
from wearbook.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


def read_bytes(path: Path, limit_mb: int, remedy: str) -> bytes:
    """Read the whole file. Raises InputError if it is missing, unreadable or over the limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size <= limit_mb * 10**6:
            with path.open("rb") as stream:
                # A pipe has no size, so the read is bounded too.
                data = stream.read(limit_mb * 10**6 + 1)
            if len(data) <= limit_mb * 10**6:
                return data
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist. Check the file's name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be opened ({cause}). Check its name, and that you may read it.") from None
    raise InputError(f"{path.name} is larger than the limit of {limit_mb} MB. {remedy}")


def decode(data: bytes, file: str, encoding: str | None = None, remedy: str = "") -> tuple[str, str]:
    """The text, with Unix line ends, and the name of its encoding. A byte-order mark overrules `encoding`."""
    remedy = f"Save it as UTF-8{remedy}."
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _detect(data, file, remedy)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{file}, line {line}: this is not {encoding} text. {remedy}") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{file} is not a text file, or is damaged. {remedy}")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _detect(data: bytes, file: str, remedy: str) -> str:
    head = data[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 20 + 4 * min(even, odd):
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    if b"\0" in head.rstrip(b"\0"):
        raise InputError(f"{file} is not a text file, or is damaged. {remedy}")
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = max(data.rfind(b"\n", 0, error.start), data.rfind(b"\r", 0, error.start)) + 1
    else:
        return "UTF-8"
    nearby = data[max(start - 50_000, 0) : start + 50_000].decode(errors="replace")
    if sum(char > "\x7f" for char in nearby) > 3 * nearby.count("\ufffd"):
        return "UTF-8"  # with an invalid byte; the caller reports its line
    from wearbook._tables.files.code_pages import code_page

    sample = data[start : start + 100_000]
    name, readings = code_page(sample.rpartition(b"\n")[0] if len(sample) == 100_000 and b"\n" in sample else sample)
    if name:
        return name
    line = data[:start].count(b"\n") + 1
    hints = ", or ".join(f"{each} if it reads {quoted(words)}" for each, words in readings.items())
    hint = f" It is {hints}." if hints else ""
    raise InputError(f"{file}, line {line}: the text is not UTF-8, and its encoding is not clear.{hint} {remedy}")
