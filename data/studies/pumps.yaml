# The invented log of work orders on 24 pumps, planned as whole machines.
model: machine
name: Process pumps, whole machine (example)
time_unit: days
currency: EUR
stop_cost: 1200
parts: ../samples/pump-parts.csv
lives: ../samples/work-orders.csv
failed_value: CM
renewed_value: PM
observed_until: 2024-12-31
horizon: 365
