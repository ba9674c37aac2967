# Real lives of 70 fans (see data/README.md). The costs are invented, as an example.
model: age
name: Diesel generator fans (real lives, example costs)
time_unit: h
currency: EUR
lives: ../samples/generator-fans.csv
preventive_cost: 500
failure_cost: 2500
