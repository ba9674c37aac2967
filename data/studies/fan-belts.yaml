# An invented log of belt changes on 18 fans. Today each belt is changed after about 15 months.
model: age
name: Fan belts (example)
time_unit: days
currency: EUR
lives: ../samples/fan-belts.csv
columns: {date: date, unit: unit, installed: installed, event: event}
failed_value: Broken
renewed_value: Scheduled
observed_until: 2024-12-31
preventive_cost: 350
failure_cost: 1500
horizon: 90
