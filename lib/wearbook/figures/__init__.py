"""The figures of the reports. Each function ``draw(ax, result)`` draws a result on a Matplotlib ``Axes``."""
