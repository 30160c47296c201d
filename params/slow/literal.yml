# The paper's L27 where the nominal rates are the real ones: under the literal reading.
03_tuning:
  reading: literal
  factors:
    srfo:
      kids: [3, 5, 10]
      migration: [50, 100, 150]
      mutation: [0.1, 0.2, 0.3]
      greedy: [0.1, 0.3, 0.6]
      crossover: [0.3, 0.5, 0.7]
