# The benchmark with steeper energies: twice the speed costs twice the energy.
04_benchmark: {readings: [literal, shared, interleaved], runs: 5, exponent: 1}
