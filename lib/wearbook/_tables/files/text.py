"""A user's file as bytes, and its bytes as text."""

import codecs
import re
from pathlib import Path

from wearbook.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_SYMBOLS = set("\xa0°µ±§©®«»–—‘’“”„…€£¥№·×²³½¼¾™•‰")
# Russian words are wholly outside ASCII; western words only have an accent here and there.
_WORDS = {
    "Windows-1251": re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+|[А-яЁё]{2,4}"),
    "Windows-1252": re.compile(r"(?=.*[A-Za-zµ])(?!.*[^A-Za-z]{4})(?!.*[a-z][À-Þ]).*|[àéèÀØø]"),
}


def read_bytes(path: Path, limit_mb: int, remedy: str) -> bytes:
    """The whole file, unless it is missing, unreadable or over the limit."""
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
        start = max(error.start - 100, 0)
    else:
        return "UTF-8"
    sample = data[start : start + 100_000]
    scores = {name: _plausibility(sample.decode(name, "replace"), word) for name, word in _WORDS.items()}
    # A tie goes to the western page: a lone à is a word, and the symbols are shared.
    best = max(reversed(scores), key=scores.__getitem__)
    if scores[best] >= 0.7:
        return best
    # Statistical detection is too often wrong on a few words to be trusted, but it makes a useful hint.
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    line = data[: start + 100].count(b"\n") + 1
    raise InputError(f"{file}, line {line}: the text is not UTF-8, UTF-16, Windows-1251 or -1252{hint}. {remedy}")


def _plausibility(text: str, word: re.Pattern[str]) -> float:
    """The share of the characters outside ASCII that are common symbols or stand in likely words."""
    pieces = [piece for piece in re.findall(r"[^\W\d_²³½¼¾]{1,40}|[^\x00-\x7f]", text) if not piece.isascii()]
    likely = "".join(piece for piece in pieces if piece in _SYMBOLS or (piece.isalpha() and word.fullmatch(piece)))
    return sum(char > "\x7f" for char in likely) / max(sum(char > "\x7f" for char in text), 1)
