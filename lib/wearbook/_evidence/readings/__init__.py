"""Wear, measured now and then on each unit."""
