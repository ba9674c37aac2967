"""Read YAML, and keep every value as text. YAML's own rules would turn `no` into False and `010` into 8."""

import itertools
import re
from collections.abc import Collection, Iterator
from typing import Any

import yaml

from wearbook._text.words import quoted

_MOST_VALUES = 10_000
NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "seq", "map", "int", "float", "bool", "timestamp")}
_STRAY_SPACES = re.compile(r"(?m)(?:^|(?<=[:, -]))[\xa0\u202f]+|[\xa0\u202f](?=[#:])")
_HASHED = re.compile(r"(?m) #(?:[^\s#]| \d+\b(?= *$| +#)).*?(?= +# |  +#|$)")
_REMEDY = "Write one `key: value` on each line. Put a value in quotes if it has a colon or begins with punctuation."


class LineError(Exception):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(problem)
        self.line = line + 1


def read_structure(text: str) -> Any:
    """A list or mapping typed on one line, such as `[12, 24]` or `{time: Hours}`."""
    try:
        return parse_yaml(text, "Write a list as [12, 24] and a mapping as {time: Hours}.")
    except LineError as error:
        raise ValueError(f"{quoted(text)}: {error}") from None


def parse_yaml(text: str, remedy: str = _REMEDY, worded: Collection[str] = ()) -> Any:
    """Parse one YAML document. Under the `worded` keys, the # in `Pump #3` is part of the value, not a comment."""
    text = _STRAY_SPACES.sub(lambda run: " " * len(run[0]), text.replace("\t", "  ").replace("\u200b", ""))
    try:
        nodes = [node for node in yaml.compose_all(text, yaml.BaseLoader) if node.value != ""]
        if len(nodes) > 1:
            raise LineError(nodes[1].start_mark.line, "a second study begins here. Keep one study in a file.")
        for key, node in nodes[0].value if nodes and isinstance(nodes[0], yaml.MappingNode) else ():
            if isinstance(key.value, str) and key.value in worded:
                _keep_hashes(node, text, is_title=key.value == "name")
        return _value(nodes[0], text, itertools.count()) if nodes else None
    except yaml.MarkedYAMLError as error:
        # An unclosed quote or bracket, or a missing colon, is only noticed lines later.
        began = error.context_mark if "block" not in (error.context or "") else None
        mark = began or error.problem_mark
        if "escape" in (error.problem or ""):
            remedy = "Write paths with / or in single quotes."
        raise LineError(mark.line if mark else 0, f"this is not valid YAML ({error.problem}). {remedy}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position)
        raise LineError(line, "there is an invisible control character. Type the line again.") from None
    except (ValueError, OverflowError):  # PyYAML raises these for a bad escape, as in "D:\U20240101"
        line = text.count("\n", 0, max(text.find("\\U"), 0))
        raise LineError(line, "this is not valid YAML. Write paths with / or in single quotes.") from None
    except RecursionError:
        raise LineError(0, f"the values are nested too deeply, or refer to themselves. {remedy}") from None


def _keep_hashes(node: yaml.Node, text: str, is_title: bool, depth: int = 2) -> None:
    if not isinstance(node, yaml.ScalarNode):
        for item in node.value if depth else ():
            _keep_hashes(item[1] if isinstance(item, tuple) else item, text, False, depth - 1)
    elif not node.style and (rest := _HASHED.match(text, node.end_mark.index)):
        is_complete = re.fullmatch(r"\d+|.*\.[A-Za-z]{3,4}|", node.value)  # a number, or a file's name
        if is_title or (rest[0].lstrip(" #")[0].isdigit() and not is_complete):
            node.value += rest[0]


def _value(node: yaml.Node, text: str, seen: Iterator[int]) -> Any:
    line = node.start_mark.line
    if next(seen) > _MOST_VALUES:
        raise LineError(line, f"there are over {_MOST_VALUES} values, counting aliases. Put data in a table file.")
    if node.tag not in _TAGS:
        raise LineError(line, f"the tag {quoted(node.tag)} is not allowed. Put text that begins with ! in quotes.")
    if isinstance(node, yaml.ScalarNode):
        if node.style:
            return node.value
        return None if node.value.strip() in NULLS else node.value.strip()
    if isinstance(node, yaml.SequenceNode):
        source = text[node.start_mark.index : node.end_mark.index]
        unquoted = not any(getattr(item, "style", None) for item in node.value)
        if node.flow_style and unquoted and re.search(r"\d,\d", source) and ", " in source:
            raise LineError(line, "the list has commas both between and inside its numbers. Write it as [0.5, 1200].")
        return [_value(item, text, seen) for item in node.value]
    mapping: dict[str, Any] = {}
    for key_node, value_node in node.value:
        key, line = _value(key_node, text, seen), key_node.start_mark.line
        if not isinstance(key, str):
            raise LineError(line, f"a key must be a word. {_REMEDY}")
        if key in mapping:
            raise LineError(line, f"{quoted(key)} is given twice. Keep one of them.")
        mapping[key] = _value(value_node, text, seen)
    return mapping
