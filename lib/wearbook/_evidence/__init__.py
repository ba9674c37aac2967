"""One folder for each kind of table, with its columns, its fit and its wording. `kinds.py` lists them."""
