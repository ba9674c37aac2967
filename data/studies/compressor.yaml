# Every number is invented, as an example.
model: inspection
name: Stand-by air compressor (example)
time_unit: h
currency: EUR
reading_unit: mm/s
failure_rate: 2e-4
overhaul_cost: 12000
downtime_cost: 60
diagnosis_cost: 200
diagnosis_time: 1.5
service_cost: 900
service_time: 6
max_failure_probability: 0.1
critical_value: 11
run_in: 2
wear_exponent: 1.5
