"""Write the pages of docs/ that come from the code: the study keys and the ledger of claims."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from wearbook._evidence.kinds import TableKeys
from wearbook._publishing.verify import ledger_markdown, stored_claims
from wearbook._studies.common.keys import Study
from wearbook._studies.questions import QUESTIONS
from wearbook._text.words import shown

ROOT = Path(__file__).resolve().parents[1]
INTRODUCTION = """# Study keys

A study is a flat YAML file, one `key: value` a line. The same keys are the parameters of a report template and the
columns of a register. Use one unit of time and one of money throughout. Table paths are relative to the study file.
A `#` begins a comment, except within a name such as `Pump #3`.

A dash under Default means that the key may be left out, or is needed only with certain others; if it is needed, the
error says so. This page is generated from the schemas by `make docs`."""


def key_table(schema: type[BaseModel], keys: Iterable[str]) -> str:
    lines = ["| Key | Meaning | Unit | Default |", "|---|---|---|---|"]
    for key in keys:
        field = schema.model_fields[key]
        unit = field.json_schema_extra["unit"] if isinstance(field.json_schema_extra, dict) else ""
        default = "**required**" if field.is_required() else "–" if field.default is None else shown(field.default)
        lines.append(f"| `{key}` | {field.description} | {unit} | {default} |")
    return "\n".join(lines)


def keys_page() -> str:
    shared = [key for key in Study.model_fields if key not in TableKeys.model_fields]
    parts = [INTRODUCTION, "## Every model", key_table(Study, shared)]
    for name, question in QUESTIONS.items():
        schema = question.keys
        own = [key for key in schema.model_fields if key not in Study.model_fields]
        parts += [f"## {name}", schema.__doc__ or "", key_table(schema, own)]
    parts += ["## Reading tables", "See [Tables](tables.md).", key_table(TableKeys, TableKeys.model_fields)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "keys.md").write_text(keys_page(), encoding="utf-8")
    (ROOT / "docs" / "claims.md").write_text(ledger_markdown(stored_claims(ROOT)), encoding="utf-8")
