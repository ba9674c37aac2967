"""The teacher's key: the secret, and every student's numbers and answers."""

from hashlib import sha256
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from wearbook.errors import InputError

KEY_FILE = "key.json"


class Variant(BaseModel):
    numbers: dict[str, int | float]
    answer: float
    mistakes: dict[str, float]  # a hint -> the wrong answer that earns it


class Student(BaseModel):
    name: str
    file: str  # the notebook's name, without its suffix
    variants: dict[str, Variant]


class Key(BaseModel):
    format: Literal[1] = 1
    lesson: str
    secret: str
    nudges: dict[str, str]  # an exercise's label -> the hint for any other wrong answer
    students: dict[str, Student]

    @property
    def fingerprint(self) -> str:
        """It ties a notebook to this key, and does not give the secret away."""
        return sha256(f"fingerprint\n{self.secret}".encode()).hexdigest()[:16]

    @classmethod
    def read(cls, place: Path) -> "Key":
        """From the file, or from the folder that holds it."""
        path = place / KEY_FILE if place.is_dir() else place
        if not path.exists():
            raise InputError(f"{path} does not exist: put the key back, or give its folder with --key")
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValidationError):
            raise InputError(f"{path} is not a key: give the folder that `wearbook homework` wrote") from None
