# Every number is invented, as an example.
model: wear
name: Ploughshare edge (example)
time_unit: h
currency: EUR
reading_unit: mm
failure_limit: 12
wear_exponent: 1.2
speed_mean: 0.02
speed_cv: 0.3
replacement_cost: 90
failure_loss: 600
inspection_cost: 4
horizon: 1500
machines_required: 12
confidence: 0.95
failure_downtime: 16
preventive_downtime: 3
