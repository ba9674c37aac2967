# Real crack lengths (see data/README.md). The costs are invented, as an example.
model: wear
name: Alloy-A cracks (real readings, example costs)
time_unit: thousand cycles
currency: EUR
reading_unit: in
readings: ../samples/alloy-a-fatigue.csv
failure_limit: 1.6
reading_error: 0.02
replacement_cost: 400
failure_loss: 6000
inspection_cost: 25
horizon: 1000
