"""A register of studies -> a report for each row, and one answer sheet."""
