# The three readings at four times the budget. `make slow` runs this folder's profiles.
12_readings: {runs: 3, shared_runs: 3, evaluations: 240000, case: ""}
