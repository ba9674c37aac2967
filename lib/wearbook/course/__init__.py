"""What a course needs: `check` for each `Exercise`, `hand_in` for homework, and `Explorer` for sliders."""

from wearbook.course._check import Verdict, check, hand_in
from wearbook.course._exercise import Exercise
from wearbook.course._explorer import Explorer, Slider

__all__ = ["Exercise", "Explorer", "Slider", "Verdict", "check", "hand_in"]
