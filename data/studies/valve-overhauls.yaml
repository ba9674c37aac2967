# The real failures of valve seats in 41 diesel engines, under imperfect repair. The costs are invented.
model: age
name: Overhaul of a diesel engine's valves (real failures, example costs)
time_unit: days
currency: EUR
policy: imperfect_repair
events: ../samples/valve-seats.csv
preventive_cost: 1500   # one overhaul
failure_cost: 400       # one repair
