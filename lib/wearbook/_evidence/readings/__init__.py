"""Repeated measurements of the wear of each unit."""
