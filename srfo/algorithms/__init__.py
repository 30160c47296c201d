"""The paper's algorithms, one to a file, and the library's, by their command-line names."""

from multisched.solvers.algorithm import Algorithm
from multisched.solvers.solve import DEFAULT, SOLVERS
from srfo.algorithms import bound, moabc, mosmo, nsga3, parameters, srfo

__all__ = ["ALGORITHMS", "DEFAULT", "Algorithm", "bound", "parameters"]

ALGORITHMS = {
    "srfo": Algorithm("srfo", srfo.search, srfo.SrfoParams, compiled=True),
    "nsga3": Algorithm("nsga3", nsga3.search, nsga3.Nsga3Params, compiled=True),
    "moabc": Algorithm("moabc", moabc.search, moabc.MoabcParams, compiled=True),
    "mosmo": Algorithm("mosmo", mosmo.search, mosmo.MosmoParams, compiled=True),
    **SOLVERS,
}
