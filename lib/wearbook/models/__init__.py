"""The maintenance models, as plain functions on NumPy and SciPy.

Use one unit of time and one unit of money for all arguments. A cost rate is a long-run cost per unit of time.
A number in brackets, such as (15), is the number of an equation in the model's paper.
"""
