# The ablation under the interleaved reading.
06_ablation: {reading: interleaved, exponents: []}
