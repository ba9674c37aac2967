"""One folder for each question, with its keys, its answer and its wording. `questions` lists them."""
