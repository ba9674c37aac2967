"""Read a table file into checked columns. Nothing here is specific to maintenance: a `Layout` names the columns."""
