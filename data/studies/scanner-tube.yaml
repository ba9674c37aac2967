# Every number is invented, as an example.
model: replacement
name: X-ray tube of a baggage scanner (example)
time_unit: h
currency: EUR
check_interval: 500
new_cost: 9000
salvage_value: 400
labour_cost: 700
repair_cost: 6500
damage: 60000
base_rate: 2.5e-5
wearout_start: 9000
rate_growth: 1.2e-8
