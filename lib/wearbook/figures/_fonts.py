"""Find system fonts for letters that our fonts lack, such as Chinese, Japanese and Korean."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from wearbook._text.words import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# DejaVu Sans, and the fonts of a PDF, have Latin, Greek, Cyrillic and the letters of formulas.
_OTHER_SCRIPTS = re.compile("[^\0-\u052f\u1d00-\u2bff\U0001d400-\U0001d7ff]")


class Fonts(NamedTuple):
    files: tuple[str, ...] = ()
    lacking: str = ""  # the letters that no font has

    @property
    def warning(self) -> str:
        scripts = sorted({unicodedata.name(letter, "unnamed").split()[0] for letter in self.lacking})
        return bool(scripts) * (
            f"This computer has no font for some {listed(scripts)} letters, so they may print as boxes. "
            "Install a font, such as Noto Sans CJK for Chinese, Japanese and Korean, and make the document again."
        )


def fonts_for(text: str) -> Fonts:
    return _covering("".join(sorted(set(filter(str.isalpha, _OTHER_SCRIPTS.findall(text))))))


def set_fonts(figure: "Figure") -> Fonts:
    """Give each text of a figure the fonts that it needs."""
    from matplotlib.font_manager import FontProperties, fontManager
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if _OTHER_SCRIPTS.search(text.get_text())]
    fonts = fonts_for("".join(text.get_text() for text in texts))
    for file in set(fonts.files) - {font.fname for font in fontManager.ttflist}:
        fontManager.addfont(file)  # Matplotlib's cache misses fonts installed after its first run
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *(FontProperties(fname=file).get_name() for file in fonts.files)])
    return fonts


@cache
def _covering(letters: str) -> Fonts:
    """Cover the letters with as few fonts as possible, so that a word does not mix fonts."""
    if not letters:
        return Fonts()
    holds, lacking, files = dict(_letters_in_fonts(letters)), set(letters), []
    while holds and lacking & holds[best := max(holds, key=lambda file: len(lacking & holds[file]))]:
        files.append(best)
        lacking -= holds[best]
    return Fonts(tuple(files), "".join(sorted(lacking)))


def _letters_in_fonts(letters: str) -> Iterator[tuple[str, set[str]]]:
    from matplotlib import font_manager, ft2font, get_data_path

    def oddness(file: str) -> tuple[bool, bool, str]:
        name = Path(file).name.lower()
        return bool(re.search("bold|black|light|thin|medium|italic|oblique|mono", name)), "sans" not in name, name

    ours = str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
    # A font of last resort has a box for every letter.
    theirs = [file for file in font_manager.findSystemFonts() if "lastresort" not in file.lower()]
    for file in (ours, *sorted(theirs, key=oddness)):
        with suppress(OSError, RuntimeError):  # a damaged file
            if (font := ft2font.FT2Font(file)).scalable:
                yield file, {letter for letter in letters if font.get_char_index(ord(letter))}
