"""Repeated failures of repairable units."""
