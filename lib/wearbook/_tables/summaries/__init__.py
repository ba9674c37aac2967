"""Find totals, averages and other summaries: in the rows of any table, and in the columns of a wide table."""
