"""SRFO+: the raccoon family, with kids that anneal. Our ideas, not the paper's.

The leader still keeps the front. In each round it sends every kid to one deadline, starting from
a schedule nearby, and merges what the kids bring back. The few that seek only time walk on from
where they stopped. A schedule is one activity list in which projects interleave.

The linear relaxation supplies the first modes, and the prices by which a kid rejects most changes
of mode without decoding them. A new plan also starts from the old one.

A small portfolio soon has a front that no trip improves. So after a season the whole family
migrates: it builds a new front from nothing, and then works on the leader's, which has the best
of all seasons.

For one schedule, a few kids anneal through the whole budget instead. Under a time limit CP-SAT also
reworks the schedules between rounds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from numpy.random import Generator

from multisched.decoding import Evaluator, Problem, flatten, random_genes, split
from multisched.decoding.archive import Store
from multisched.decoding.jit import Indices
from multisched.decoding.repair import repair_modes
from multisched.model import Portfolio
from multisched.model.amounts import exact
from multisched.solvers.baseline import best_in
from multisched.solvers.parameters import Parameters, rate, whole
from multisched.solvers.relaxation import Relaxation, Rung
from multisched.solvers.srfo_plus.annealing import anneal
from multisched.solvers.srfo_plus.moves import mode_options
from multisched.solvers.srfo_plus.polishing import Polisher
from multisched.solvers.srfo_plus.pricing import priced_ladder
from multisched.solvers.srfo_plus.trips import Planner

LARGE = 1000
"""With more activities, linear and integer programs would take too much of the time."""


@dataclass(frozen=True)
class Params(Parameters):
    """The switches are there to measure what each idea earns."""

    kids: int = whole(8, most=1024)
    """Trips in a round, and so the most cores that can work at once."""
    rungs: int = whole(10, least=2, most=100)
    """Linear programs to solve along the front."""
    season: int = whole(100, most=10**9)
    """Schedules between two migrations, over the square of the number of activities."""
    fast_share: float = rate(0.25)
    """The share of trips that seek only a shorter makespan."""
    seeding: bool = True
    """Start from the relaxation's modes and the exact greenest ones, not from random ones."""
    screening: bool = True
    """Test new modes against the relaxation's prices before decoding them."""
    smoothing: bool = True
    """Among schedules of one makespan, prefer those in which few activities finish late."""
    justifying: bool = True
    """Decode forward and backward in turns. It needs `interleaving`."""
    interleaving: bool = True
    """Mix projects in the list, where the paper's encoding lists them one after another."""
    polishing: bool = True
    """Under a time limit, let CP-SAT rework the schedules of a portfolio that is not large."""


def search(evaluate: Evaluator, rng: Generator, params: Params) -> None:
    """Send the kids out round after round."""
    polish = Polisher(evaluate, rng)
    for _ in rounds(evaluate, rng, params):
        if params.polishing and len(evaluate.problem.project) <= LARGE and polish():
            evaluate.events["proofs"] += 1
            return


def rounds(
    evaluate: Evaluator, rng: Generator, params: Params, until: float = 1.0
) -> Iterator[None]:
    """Seed the front from the relaxation, forage and migrate. It pauses after each round.

    The family cools over each season, or sooner, to be cold at the share `until` of the budget.
    """
    problem, portfolio = evaluate.problem, evaluate.portfolio
    large = len(problem.project) > LARGE
    ladder = priced_ladder(portfolio, problem) if large else Relaxation(portfolio, problem).ladder()
    rungs: list[Rung] = []
    for rung in islice(ladder, params.rungs):
        rungs.append(rung)
        if evaluate.spent > 0.25 or evaluate.interrupt.is_set():  # Only a clock can run out here.
            break
    planner = Planner(
        problem,
        rungs,
        screening=params.screening,
        smoothing=params.smoothing,
        justifying=params.justifying and params.interleaving,
        interleaving=params.interleaving,
    )
    walk = partial(anneal, problem, mode_options(problem))
    greenest = _greenest(evaluate, rungs[0]) if params.seeding else None
    kids = rng.spawn(params.kids)
    brief = min(100, planner.longest)

    def settle(front: Store) -> Iterator[None]:
        orders, modes = _seeds(problem, greenest, rungs, rng)
        if evaluate.portfolio.planned and not evaluate.used:
            order, chosen = _old_plan(evaluate.portfolio, problem, modes[0], rng)
            orders, modes = np.vstack([order, orders]), np.vstack([chosen, modes])
        evaluate.lists(orders, modes)
        seeds = list(zip(orders, modes, rng.spawn(len(orders)), strict=True))
        evaluate.run([partial(walk, planner.packing(), *seed) for seed in seeds], brief, front)
        while not front:  # No seed has fitted the calendar's windows or the deadlines yet.
            evaluate.run([partial(walk, planner.roaming(), *seed) for seed in seeds], brief, front)
            yield

    def forage(front: Store, schedules: float) -> Iterator[None]:
        began, spent, places = evaluate.used, evaluate.spent, dict[int, tuple[Indices, Indices]]()
        while (done := (evaluate.used - began) / schedules) < 1:
            done = max(done, min(1, (evaluate.spent - spent) / max(until - spent, 1e-9)))
            trips = planner.round(front.points(), len(kids), params.fast_share, done, rng)
            for kid, (start, _) in enumerate(trips):
                if start is not None or kid not in places:
                    places[kid] = front.vectors(start or 0)
            errands = [partial(walk, t, *places[k], kids[k]) for k, (_, t) in enumerate(trips)]
            evaluate.run(errands, planner.length((evaluate.used - began) // len(kids)), front)
            yield

    def pursue(deadline: float) -> Iterator[None]:
        # Few long walks beat many short ones. Only under a clock may the cores set their number.
        walkers = rng.spawn(max(2, evaluate.workers) if evaluate.time_limit else 2)
        site, state = exact(portfolio.site_power) / problem.energy_step, None
        while True:
            front = evaluate.best.points()
            start, trip = planner.pursuit(front, deadline, site, evaluate.spent)
            # They start from the best when the aim changes, and after a gain by the solver.
            if state != (state := (front[0, 0] > deadline, evaluate.events["solver gains"])):
                places = [evaluate.best.vectors(start) for _ in walkers]
            errands = [partial(walk, trip, *x, kid) for x, kid in zip(places, walkers, strict=True)]
            evaluate.run(errands, min(planner.longest, 50 + evaluate.used // 20), evaluate.best)
            yield

    if evaluate.goal != "front":
        yield from settle(Store(problem))
        while evaluate.goal == "deadline" and evaluate.spent < 0.1:  # It shows the price of time.
            yield from forage(evaluate.best, 1 + evaluate.used // 2)
        yield from pursue(evaluate.deadline if evaluate.goal == "deadline" else -1)
    season = params.season * max(len(problem.project), 5) ** 2
    while not evaluate.exhausted:
        local = Store(problem)
        yield from settle(local)
        yield from forage(local, season)
        yield from forage(evaluate.best, season / 3)
        evaluate.events["migrations"] += 1


def _greenest(evaluate: Evaluator, slowest: Rung) -> list[int]:
    """The exact greenest modes or, where the clock leaves no time for them, the slowest rung's."""
    modes, first = slowest.shares.argmax(axis=1), evaluate.problem.first
    until = evaluate.spent + 0.05
    for p, project in enumerate(evaluate.portfolio.projects):
        hurried = evaluate.time_limit and (
            evaluate.spent > until or len(project.activities) > LARGE
        )
        if not (hurried or evaluate.interrupt.is_set()):
            modes[first[p] : first[p + 1]] = best_in(evaluate.portfolio, project.name, "greenest")
    return list(modes)


def _seeds(
    problem: Problem, greenest: list[int] | None, rungs: list[Rung], rng: Generator
) -> tuple[Indices, Indices]:
    """Random lists, with the greenest modes and each rung's, rounded, or else with random ones."""
    genes = random_genes(problem, len(rungs) + 1, rng)
    if greenest is not None:
        split(problem, genes)[2][:] = [greenest, *(np.argmax(r.shares, axis=1) for r in rungs)]
    repair_modes(problem, genes, rng, True)
    return flatten(problem, genes)


def _old_plan(
    portfolio: Portfolio, problem: Problem, usual: Indices, rng: Generator
) -> tuple[Indices, Indices]:
    """The plan that was being followed, as a list and modes. New work comes last, in `usual` modes.

    If that plan is still feasible, the list decodes to one in which nothing starts later.
    """
    rows = {row[:2]: row for row in (*portfolio.begun, *portfolio.planned)}
    genes = random_genes(problem, 1, rng)
    _, (order,), (modes,) = split(problem, genes)
    modes[:], start = usual, np.full(len(usual), np.inf)
    for a, (key, activity) in enumerate(portfolio.activities.items()):
        if row := rows.get(key):
            modes[a], start[a] = activity.modes.index(portfolio.modes[row[:3]]), row.start
    repair_modes(problem, genes, rng, True)
    first, before = problem.before.first, problem.before.to
    for a in order.tolist():  # It keeps precedence, and so then does a stable sort of it.
        start[a] = start[before[first[a] : first[a + 1]]].max(initial=start[a])
    return order[np.argsort(start[order], kind="stable")], modes
