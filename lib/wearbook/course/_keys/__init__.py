"""The exercises of each lesson: how to compute the right answer, and the usual wrong ones."""
