# What each idea of SRFO+ earns.
09_optimal: {ablation_instances: [small-1, medium-2, medium-3, large-4]}
