"""Sentences for a reader who never sees the study file."""

import re
from collections.abc import Collection

_ADVICE = re.compile(r"(Give|Set|Try|Add|Remove|Fit|Leave|Choose|To get|To see|If (it|they|that|the)|Unless)\b")
_WORDS = {"alpha": "exponent α", "beta": "exponent β", "gamma": "exponent γ", "speed_cv": "variation of the speed"}


def without_keys(text: str, keys: Collection[str]) -> str:
    """Advice on how to write the study is left out, and any other key is put in words. A quoted name stays as it is."""
    bare = "|".join(key for key in keys if "_" in key)
    key = re.compile(rf"(?<!\w)'[^']*'|`({'|'.join(keys)})(?:: (\w+))?`|\b({bare})\b")

    def in_words(found: re.Match[str]) -> str:
        name = found[1] or found[3]
        return (_WORDS.get(name, name) + f" “{found[2]}”" * bool(found[2])).replace("_", " ") if name else found[0]

    kept = []
    for sentence in re.split(r"(?<=[.!?]) (?=[A-Z`])", text):
        if _ADVICE.match(sentence) and (key.sub(in_words, sentence) != sentence or "columns: {" in sentence):
            continue
        # The same advice may follow a colon.
        parts = re.fullmatch(r"(.+?): ((?:give|set|try|add|remove|leave|pick|write) .*`.*)", sentence)
        sentence = f"{parts[1]}." if parts else sentence
        worded = key.sub(in_words, sentence)
        kept.append(worded[0].upper() + worded[1:] if sentence.startswith("`") else worded)
    return " ".join(kept)
