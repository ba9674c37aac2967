"""Sentences with mathematics between dollar signs, as Markdown and as plain text."""

import re
import unicodedata

# Pandoc's rule, under which "from $5 to $6" holds no mathematics.
_MATHEMATICS = re.compile(r"\$(?=\S)([^$]*[^$\s])\$(?!\d)")
_MARKUP = re.compile(r"[\\*|$`~]|<(?! )|(?<!\w)_|_(?!\w)|&(?=#?\w+;)|(?<=\])\(")
_SIGNS = {
    **{"cdot": "·", "times": "×", "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "approx": "≈", "to": "→", "ast": "∗"},
    **{"int": "∫", "sum": "Σ", "infty": "∞", "sqrt": "√", "circ": "°", "lambda": "λ", "Lambda": "Λ"},
    **dict.fromkeys(("left", "right", "big", "text", "mathrm", "operatorname", "limits"), ""),
}


def as_markdown(sentence: str) -> str:
    """For a line or a table cell. It escapes no more than it must, so that it also reads well unrendered."""

    def escaped(match: re.Match[str]) -> str:
        return "&#40;" if match[0] == "(" else f"\\{match[0]}"  # JupyterLab reads \( as mathematics

    parts = _MATHEMATICS.split(" ".join(sentence.split()))
    parts[::2] = (_MARKUP.sub(escaped, text) for text in parts[::2])
    parts[1::2] = ("$" + formula.replace("|", r"\vert{}") + "$" for formula in parts[1::2])
    return "".join(parts)


def as_plain(sentence: str) -> str:
    """For a terminal."""
    return _MATHEMATICS.sub(lambda match: _spelt_out(match[1]), sentence)


def _spelt_out(formula: str) -> str:
    text = re.sub(r"\\(?!frac)([a-zA-Z]+)", lambda match: _sign(match[1]), re.sub(r"\\[,; ]", " ", formula))
    changes = 1
    while changes:  # from the innermost braces outwards
        text, changes = re.subn(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda m: f"{_one(m[1])}/{_one(m[2])}", text)
        text, more = re.subn(
            r"(?<!\\frac)(?<!\})([√^]?)\{([^{}]*)\}", lambda m: m[1] + (_one(m[2]) if m[1] else m[2]), text
        )
        changes += more
    return re.sub(r"(?<=[(−]) (?<! − )| (?=\))", "", " ".join(text.replace("-", "−").split())).replace("^°", "°")


def _sign(command: str) -> str:
    case = "CAPITAL" if command[0].isupper() else "SMALL"
    try:
        return _SIGNS[command] if command in _SIGNS else unicodedata.lookup(f"GREEK {case} LETTER {command.upper()}")
    except KeyError:
        return command  # such as ln


def _one(text: str) -> str:
    """In brackets, unless it is a single symbol or number."""
    return text.strip() if re.fullmatch(r"[\w°.]+", text.strip()) else f"({text.strip()})"
