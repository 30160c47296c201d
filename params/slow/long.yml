# The benchmark at four times the budget. `make slow` runs this folder's profiles.
04_benchmark: {readings: [literal, shared, interleaved], runs: 3, evaluations: 240000}
