# Every number is invented, as an example, and so are both tables.
model: warranty
name: Water heater with returns and quotes (example)
time_unit: months
currency: EUR
remedy: repair
quotes: ../samples/heater-quotes.csv
returns: ../samples/heater-returns.csv
warranty_term: 24
cost_per_claim: 500   # a visit, parts and water damage; `repair_cost` and `beta` imply about the same cost
repair_cost: 16
beta: 11
batch_size: 5000
min_reliability: 0.85
max_reliability: 0.98
