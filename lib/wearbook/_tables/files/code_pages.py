"""Detect the code page of text that is not Unicode: choose the one that gives plausible words in some language.

A table may have only one or two words outside ASCII. Statistical detectors are often wrong on so little text.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from wearbook._tables.words import WORDS

_SYMBOLS = "\xa0°µ±§©®«»–—‘’“”„…€£¥№·×²³½¼¾™•‰ºª¿¡´"
_PIECE = re.compile(r"[A-Za-z\x80-\U0010ffff]{1,60}")
# A symbol inside a word, or among other symbols, is probably a letter of another code page.
_MISPLACED = re.compile(
    r"[^\W\d][±§©£¥¼¾¿¡®º]+[^\W\d]|(?<![mм])(?<!in|ft)(?<=[^\W\d])³|[£¥][a-zó]|[a-z]№|[^\W\d][¿¹]|[°µ±§©®£¥½¼¾¿¡·×]{3}"
)
_WESTERN, _CENTRAL = WORDS["alphabets"]["western"], WORDS["alphabets"]["central"]
# Spellings that never occur in the languages of each code page, and spellings that are rare in western ones.
_NOT_WESTERN = re.compile(
    r"ì.|.ù.|è[aeiouáí]|õ[^e]*[áéíóú]|[áéíóú].*[õû]|ø[íá]|^øe|ñ(?![aeiouáéíóú])|ê[kd]|êc[^h]|œ[^uidsbn]|.þ"
)
_SELDOM_WESTERN = re.compile(
    r"[ãæ]$|[ðý]|^è.|^[^aeiouy]*[ptvb]øe|[^iont]ù$|û[^tlrn]|õ(?!e)|êp?$|[^r]êt$|^[^ae]*[dt]êp|[òï]u"
)
_NOT_CENTRAL = re.compile(r"[ŕĺ]$|^[ŕĺ]|[aeiou][ŕĺ]|[ŕĺ][aeiou]|ń[aeiou]|^[ěůąę]|^ř$")
_MIXED = 0.25  # the penalty for a word with accents from several languages, as a name may have
_RUSSIAN = re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+|[А-яЁё]{2,4}")
_SHARES, _EAST_ASIAN = WORDS["russian_letters"], WORDS["everyday_codes"]
_OTHERS = ["cp866", "cp850", "cp874", "mac_roman", "mac_cyrillic", "iso8859_2", "iso8859_5"]
_OTHERS += [f"cp{number}" for number in range(1253, 1258)]


def code_page(sample: bytes) -> tuple[str | None, dict[str, str]]:
    """The code page, if it is clear. Otherwise None, and some candidates with the first words that each gives."""
    pages: dict[str, Callable[[str], float]] = {
        "Windows-1252": lambda word: _latin_fault(word, _WESTERN, _NOT_WESTERN),
        "Windows-1251": _russian_fault,
        "Windows-1250": lambda word: _latin_fault(word, _CENTRAL, _NOT_CENTRAL),
        "KOI8-R": _russian_fault,
    }
    words = {name: _words(sample.decode(name, "replace")) for name in pages}
    faults = {name: _faults(words[name], fault) for name, fault in pages.items()}
    likely = [name for name in pages if faults[name] <= min(0.3, *faults.values())]
    eastern = {name: count for name in _EAST_ASIAN if (count := _everyday_characters(sample, name))}
    best = likely[0] if likely else None
    if best == "Windows-1252":
        odd = any(_SELDOM_WESTERN.search(word.lower()) for word in words[best])
        if (odd and "Windows-1250" in likely) or (eastern and not any(map(_has_ascii, words[best])) and faults[best]):
            best = None
    elif best in ("Windows-1251", "KOI8-R"):
        best = _cyrillic_page({name: words[name] for name in likely if pages[name] is _russian_fault}, bool(eastern))
    elif best and (eastern and not any(len(re.findall("[a-z]", word)) > 1 for word in words[best])):
        best = None
    # The Korean codes are a subset of the Chinese ones, but a long Chinese text would use others too.
    if not likely and eastern and (len(eastern) == 1 or eastern.get("cp949", 0) >= 10):
        name = next(iter(eastern))
        best = name if eastern[name] >= 3 else None
    return best, {} if best else _readings(sample, [*likely, *eastern])


def _words(text: str) -> list[str]:
    return [piece for piece in dict.fromkeys(_PIECE.findall(text)) if not piece.isascii()][:500]


def _has_ascii(word: str) -> bool:
    return min(word) < "\x80"


def _faults(pieces: list[str], fault: Callable[[str], float]) -> float:
    """The share of the characters outside ASCII that stand in unlikely words."""
    total = unlikely = 0.0
    for piece in pieces:
        words = [word for word in re.split(f"[{_SYMBOLS}]", piece) if not word.isascii()]
        size = sum(char > "\x7f" for char in piece)
        total += size
        unlikely += size * (1 if _MISPLACED.search(piece) else max(map(fault, words), default=0))
    return unlikely / max(total, 1)


def _latin_fault(word: str, alphabets: list[str], never: re.Pattern[str]) -> float:
    if word in ("à", "é", "è", "À", "Ø", "ø", "å", "É", "È") or re.fullmatch("Ø(mm|x)?", word):
        return 0
    accents = {char for char in word.lower() if char > "\x7f"}
    is_spelt = accents <= set("".join(alphabets)) and not never.search(word.lower())
    is_cased = not any(a.islower() and b.isupper() and b > "\x7f" for a, b in pairwise(word))
    if not (is_spelt and is_cased and _has_ascii(word)) or re.search("[^A-Za-z]{5}", word):
        return 1
    return 0 if any(accents <= set(alphabet) for alphabet in alphabets) else _MIXED


def _russian_fault(word: str) -> float:
    if re.fullmatch(r"(?!кВА)[а-я][А-Я]{2,}", word):  # a capitalised word, decoded with the wrong page
        return 1
    return float(not _RUSSIAN.fullmatch(word))


def _cyrillic_page(words: dict[str, list[str]], may_be_eastern: bool) -> str | None:
    """Windows-1251 and KOI8-R use the same bytes for letters. Choose the page that gives more common letters."""
    letters = {name: [char for char in "".join(each).lower() if char in _SHARES] for name, each in words.items()}
    odds = {name: sum(math.log(_SHARES[char] * len(_SHARES) / 1000) for char in each) for name, each in letters.items()}
    best = next(iter(words))
    count, lead = len(letters[best]), odds.get("KOI8-R", -math.inf) - odds[best]
    if count >= 5 and lead > 2:
        return "KOI8-R" if lead > 6 and odds["KOI8-R"] > 0 else None
    is_capitalised = any(len(word) > 3 and word.istitle() for word in words[best])
    if best == "KOI8-R" and (odds[best] < 0 or not (is_capitalised or odds[best] > 4)):
        return None
    is_foreign = odds[best] < -5 or (may_be_eastern and count > 3 and odds[best] < 0)
    return None if is_foreign and not is_capitalised else best


def _everyday_characters(sample: bytes, page: str) -> int:
    """The number of different common characters, or 0 if under 85% of the different non-ASCII ones are common."""
    codes = _EAST_ASIAN[page].encode()
    with suppress(UnicodeError):
        characters = {char for char in sample.decode(page) if char > "\x7f"}
        everyday = sum(bool(re.fullmatch(codes, char.encode(page), re.DOTALL)) for char in characters)
        return everyday if everyday >= 0.85 * len(characters) else 0
    return 0


def _readings(sample: bytes, likely: list[str]) -> dict[str, str]:
    from charset_normalizer import from_bytes

    guesses = [guess.encoding for guess in from_bytes(sample, cp_isolation=[*_OTHERS, *_EAST_ASIAN])]
    names: dict[str, str] = {}
    for name in [*likely, *guesses]:
        names.setdefault(" ".join(_words(sample.decode(name, "replace"))[:3]), name)
    return {name: words for words, name in list(names.items())[:4]}
