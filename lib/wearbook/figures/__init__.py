"""One Matplotlib style, and functions `draw(ax, result)`."""
