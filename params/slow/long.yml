# The three readings at four times the budget. `make slow` runs this folder's profiles.
12_readings: {runs: 5, shared_runs: 5, evaluations: 240000, case: ""}
