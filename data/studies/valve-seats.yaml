# The failures are real: valve seats replaced in 41 diesel engines (Meeker and Escobar, 1998), from the R package
# survival. The costs are invented, as an example: a replacement is a new cylinder head, and a repair is one new seat.
model: replacement
name: Valve seats of a diesel engine (real failures, example costs)
time_unit: days
currency: EUR
events: ../samples/valve-seats.csv
check_interval: 10
new_cost: 700
labour_cost: 200
repair_cost: 1100
damage: 6000
