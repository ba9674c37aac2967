"""What a check knows about one exercise."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

Formula = Callable[..., float]  # takes the exercise's symbols, in their order; nothing, if it asks for a number


@dataclass(frozen=True)
class Exercise:
    answer: Formula
    nudge: str  # for a wrong answer that is none of the usual ones
    mistakes: Mapping[str, Formula]  # a hint -> the wrong answer that earns it
    symbols: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # a name -> the range to try it in
