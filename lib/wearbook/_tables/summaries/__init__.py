"""Totals, averages and the like among the data: rows of any table, and columns of a wide one."""
