"""The plan for the units in service, which all questions that have one make in the same way."""
