# Every number is invented, as an example, and so is the table: a bathtub curve with scatter.
model: replacement
name: Conveyor gearbox with a table of failure rates (example)
time_unit: h
currency: EUR
rates: ../samples/gearbox-rates.csv
check_interval: 250
new_cost: 4200
salvage_value: 300
labour_cost: 600
repair_cost: 2800
damage: 30000
