"""What the lessons need: `check` for their exercises, and `Explorer` for a figure with sliders."""

from wearbook.course._check import Verdict, check
from wearbook.course._explorer import Explorer, Slider

__all__ = ["Explorer", "Slider", "Verdict", "check"]
