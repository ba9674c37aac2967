# Every number is invented, as an example.
model: warranty
name: Garden pump with a repair warranty (example)
time_unit: years
currency: EUR
remedy: repair
build_cost: 140
alpha: 2.5
repair_cost: 25
beta: 8
batch_size: 4000
min_reliability: 0.8
max_reliability: 0.995
warranty_term: 2
other_terms: [3]
