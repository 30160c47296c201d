# The study at the paper's size: what `make reproduce` runs.
# Each notebook, in running order, with every parameter that it takes.

01_problem:
  first_project: School
  point: 1

02_algorithm:
  seed: 1
  evaluations: 3000
  candidates: 14
  small_family: 12

04_benchmark:
  folder: ../data/benchmark
  origin: generated
  algorithms: [srfo, nsga3, moabc, mosmo]
  levels: tuned
  runs: 10
  evaluations: 60000

05_statistics:
  alpha: 0.05
  resamples: 2000
  seed: 1

10_plan:
  path: ../data/benchmark/small-1
  algorithm: srfo
  seed: 1
  evaluations: 60000
  show: balanced
  time_weight: 0.5
  energy_seed: 0
  time_unit: ""
  energy_unit: ""
