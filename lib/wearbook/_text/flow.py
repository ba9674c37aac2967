"""Values as a study file has them."""

from typing import Any

import yaml


def flow(value: Any) -> str:
    """YAML on one line, with quotes wherever a user's text needs them."""
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**9)[1:-2]
