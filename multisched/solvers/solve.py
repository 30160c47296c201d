"""The one way to run an algorithm: a portfolio in, a front of checked schedules out."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import cache
from math import inf
from numbers import Integral, Real
from threading import Event
from typing import Any

from numpy.random import Generator, default_rng

from multisched.check import check
from multisched.decoding import compile_portfolio
from multisched.decoding.evaluator import Evaluator, Exhausted, Overspent
from multisched.model import (
    Activity,
    Front,
    InputError,
    Mode,
    NoScheduleError,
    Portfolio,
    Project,
    Run,
    near_name,
)
from multisched.model.front import require_criteria
from multisched.solvers import baseline, exact, random_search, srfo_plus
from multisched.solvers.algorithm import Algorithm
from multisched.solvers.parameters import Parameters
from multisched.solvers.srfo_plus.pricing import priced_ladder

EVALUATIONS = 60_000
GOALS = "front", "fastest", "deadline"
SOLVERS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "srfo-plus",
            srfo_plus.search,
            srfo_plus.Params,
            deadlines=True,
            goals=True,
            compiled=True,
        ),
        Algorithm("exact", exact.search, deadlines=True, goals=True, compiled=True),
        Algorithm("random", random_search.search, compiled=True),
        Algorithm("baseline", baseline.search, baseline.Params, compiled=True),
    )
}
DEFAULT = "srfo-plus"


class BrokenRule(InputError):
    """An algorithm has overspent its budget, or has not used the evaluator at all."""


def solve(
    portfolio: Portfolio,
    algorithm: str | Algorithm = DEFAULT,
    *,
    seed: int = 1,
    evaluations: int | None = None,
    time_limit: float | None = None,
    params: Parameters | Mapping[str, Any] | None = None,
    workers: int | None = None,
    bar: bool = False,
    interrupt: Event | None = None,
    goal: str = "front",
    deadline: float | None = None,
) -> Front:
    """Search for the schedules that best trade makespan against energy.

    `algorithm` is an `Algorithm` or a name in `SOLVERS`. It gets `evaluations` schedules or
    `time_limit` seconds, and only the former repeats exactly. `interrupt` ends it early, and `bar`
    shows its progress. A `goal` other than "front" asks for one schedule: the "fastest", or the
    greenest by the "deadline".
    """
    method = algorithm if isinstance(algorithm, Algorithm) else _named(algorithm)
    settings = method.params.of(params or {}) if isinstance(params, Mapping | None) else params
    if not isinstance(settings, method.params):
        raise InputError(f'these are not parameters of "{method.name}": {params!r}')
    _check_budget(seed, evaluations, time_limit, workers)
    _check_goal(method, goal, deadline)
    if not method.deadlines and (due := [p for p in portfolio.projects if p.deadline is not None]):
        raise InputError(
            f'"{method.name}" cannot meet deadlines, and project "{due[0].name}" has one. '
            "Use srfo-plus or exact, or remove the deadline."
        )
    if method.compiled:
        warm_up(method)
    with _progress_bar(method.name, bar) as on_progress:
        evaluate = Evaluator(
            portfolio,
            evaluations or (None if time_limit else EVALUATIONS),
            time_limit,
            workers=workers or _cores(),
            interrupt=interrupt,
            on_progress=on_progress,
            goal=goal,
            deadline=inf if deadline is None else deadline,
        )
        _search(method, evaluate, default_rng(seed), settings)
        seconds = evaluate.seconds
    schedules = evaluate.schedules()
    if not schedules:
        raise NoScheduleError(_why_none(evaluate))
    if goal != "front":
        timely = [s for s in schedules if s.makespan <= evaluate.deadline]
        if not timely:
            found = f"the earliest finish found is {schedules[0].makespan}"
            raise NoScheduleError(f"no schedule was found that finishes by {deadline:g}: {found}")
        schedules = timely[:1] if goal == "fastest" else timely[-1:]
    for schedule in schedules:
        if broken := check(portfolio, schedule):
            raise RuntimeError(
                f"a bug in srfo: the search kept an infeasible schedule: {broken[0]}"
            )
    run = Run(
        algorithm=method.name,
        parameters=asdict(settings),
        seed=int(seed),
        evaluations=int(evaluate.used),
        seconds=seconds,
        interrupted=evaluate.interrupt.is_set(),
        proved=evaluate.complete,
        events=dict(evaluate.events),
        history=evaluate.history | {evaluate.used: evaluate.front()},
    )
    if evaluate.proved is None:
        return Front(tuple(schedules), run)
    return Front(tuple(schedules), run, tuple(s.makespan in evaluate.proved for s in schedules))


def _named(name: str) -> Algorithm:
    if name not in SOLVERS:
        hint = near_name(str(name), SOLVERS)
        raise InputError(f'there is no solver "{name}".{hint} They are: {", ".join(SOLVERS)}.')
    return SOLVERS[name]


def _search(method: Algorithm, evaluate: Evaluator, rng: Generator, settings: Parameters) -> None:
    """Run a search to its end, and hold it to its budget."""
    budget = evaluate.evaluations, evaluate.time_limit
    try:
        with suppress(Exhausted):
            method.search(evaluate, rng, settings)
    except Overspent as error:
        cause = "overspends: it goes on asking for schedules after `Exhausted`. Let that end it."
        raise BrokenRule(f'"{method.name}" {cause}') from error
    if (evaluate.evaluations, evaluate.time_limit) != budget or evaluate.overspent:
        cause = "overspends: it changed the evaluator's budget or its count."
    elif not evaluate.used and not evaluate.complete:
        cause = "found nothing: it never gave `evaluate` a schedule, and only those count."
    else:
        return
    raise BrokenRule(f'"{method.name}" {cause}')


def _why_none(evaluate: Evaluator) -> str:
    portfolio, finishes = evaluate.portfolio, evaluate.nearest_miss()
    cause = "none exists" if evaluate.complete else f"none was found in {evaluate.used:,} tries"

    def when(time: int) -> str:
        return f"{time} ({portfolio.dates.span(time, time)[1]})" if portfolio.dates else str(time)

    late = [
        f'no schedule meets the deadline of project "{p.name}", {when(p.deadline)}: {cause}. '
        f"The earliest finish found is {when(finishes[p.name])}."
        for p in portfolio.projects
        if p.deadline is not None and finishes.get(p.name, 0) > p.deadline
    ]
    if late:
        together = sum(p.deadline is not None for p in portfolio.projects) > 1
        return "\n".join(late) + together * " That is in the schedule nearest to all deadlines."
    if finishes and not portfolio.calendar:
        return (
            f"no schedule keeps the links to the work that has begun: {cause}. Some activity began "
            "ahead of a predecessor, which can no longer be in time for it. Loosen that link."
        )
    return (
        f"no schedule fits the calendar: {cause}. Some activities fit only while a capacity "
        "is high, and compete for those periods. Lengthen them, or raise the capacity."
    )


def _check_goal(method: Algorithm, goal: str, deadline: float | None) -> None:
    require_criteria(deadline, None, None)
    if goal not in GOALS:
        raise InputError(f'the goal must be {" or ".join(GOALS)}, but is "{goal}"')
    if (goal == "deadline") != (deadline is not None):
        raise InputError('the goal "deadline" needs a deadline, and no other goal takes one')
    if goal != "front" and not method.goals:
        raise InputError(f'"{method.name}" only searches whole fronts. Use srfo-plus or exact.')


def _check_budget(seed: Any, evaluations: Any, time_limit: Any, workers: Any) -> None:
    given = {"evaluations": evaluations, "workers": workers}
    counts = [("seed", seed, 0), *((name, x, 1) for name, x in given.items() if x is not None)]
    for name, value, least in counts:
        if not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{name} must be a whole number from {least} up, but is {value!r}")
    if time_limit is not None:
        if evaluations is not None:
            raise InputError("give either a number of evaluations or a time limit, not both")
        if not (isinstance(time_limit, Real) and 0 < float(time_limit) < inf):
            raise InputError(f"the time limit must be a number above 0, but is {time_limit!r}")


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@cache
def warm_up(method: Algorithm) -> None:
    """Run on a toy, so that the clock of the real search counts no compilation."""
    modes = Mode("fast", 1, 2.0), Mode("slow", 2, 1.0)
    toy = Portfolio((Project("toy", (Activity("a", modes), Activity("b", modes, ("a",)))),))
    with suppress(Exhausted):
        method.search(Evaluator(toy, 1_500), default_rng(0), method.params())
    if method.goals:  # Only a large portfolio comes this way.
        next(priced_ladder(toy, compile_portfolio(toy)))


@contextmanager
def _progress_bar(name: str, shown: bool) -> Iterator[Callable[[float], None] | None]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
    with tqdm(total=1000, desc=name, bar_format=layout, mininterval=0.2) as bar:

        def advance(spent: float) -> None:
            bar.update(int(1000 * spent) - bar.n)

        yield advance
