# An invented log of work orders on 24 pumps. Run it with `wearbook batch ... --by Component`.
model: age
name: Process pumps (example)
time_unit: days
currency: EUR
lives: ../samples/work-orders.csv
failed_value: CM
renewed_value: PM
observed_until: 2024-12-31
preventive_cost: 400
failure_cost: 3000
horizon: 180
