# The benchmark without our tuning. The literal reading has Table 2's levels anyway.
04_benchmark: {readings: [shared, interleaved], runs: 5, levels: paper}
