# Every number is invented, as an example.
model: age
name: Conveyor drive belt (example)
time_unit: h
currency: EUR
shape: 2.8
scale: 9000
preventive_cost: 350
failure_cost: 2600
