# Every number is invented, as an example.
model: warranty
name: Kettle with a replacement warranty (example)
time_unit: years
currency: EUR
remedy: replace
build_cost: 20
gamma: 0.8
batch_size: 50000
min_reliability: 0.8
max_reliability: 0.99
current_reliability: 0.92
warranty_term: 2
other_terms: [1, 3, 5]
