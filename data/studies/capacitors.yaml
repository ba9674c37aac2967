# A real life test of 64 glass capacitors, at two temperatures and four voltages. The costs are invented.
model: age
name: Glass capacitors (example)
time_unit: h
currency: EUR
lives: ../samples/capacitors.csv
factors: [temperature, voltage]
conditions: {temperature: 170, voltage: 250}
reliability_at: [250, 500]
preventive_cost: 20
failure_cost: 300
