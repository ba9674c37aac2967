"""What the lessons need: `check` for each `Exercise`, and `Explorer` for a figure with sliders."""

from wearbook.course._check import Verdict, check
from wearbook.course._exercise import Exercise
from wearbook.course._explorer import Explorer, Slider

__all__ = ["Exercise", "Explorer", "Slider", "Verdict", "check"]
