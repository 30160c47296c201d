"""The `solve` function, which runs an algorithm on a portfolio and checks the schedules."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import cache, partial
from math import inf
from numbers import Integral, Real
from threading import Event
from typing import Any, TypedDict, Unpack, overload

import numpy as np
from numpy.random import Generator, default_rng

from multisched.check import check
from multisched.decoding import compile_portfolio
from multisched.decoding.evaluator import Evaluator, Exhausted, Overspent
from multisched.decoding.jit import COMPILING, Floats
from multisched.decoding.objective_evaluator import ObjectiveEvaluator
from multisched.model import (
    Activity,
    Front,
    InputError,
    Mode,
    NoScheduleError,
    Portfolio,
    Project,
    Run,
    Schedule,
    near_name,
)
from multisched.model.front import require_criteria
from multisched.model.objective_front import ObjectiveFront
from multisched.model.objectives import BUILT_IN, Objective, Objectives, as_list
from multisched.solvers import baseline, exact, random_search, srfo_plus
from multisched.solvers.algorithm import Algorithm
from multisched.solvers.parameters import Parameters
from multisched.solvers.srfo_plus.pricing import approximate_front

EVALUATIONS = 60_000
GOALS = "front", "fastest", "deadline"
SOLVERS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "srfo-plus",
            srfo_plus.search,
            srfo_plus.PlusParams,
            deadlines=True,
            goals=True,
            compiled=True,
        ),
        Algorithm("exact", exact.search, deadlines=True, goals=True, compiled=True),
        Algorithm("random", random_search.search, compiled=True),
        Algorithm("baseline", baseline.search, baseline.BaselineParams, compiled=True),
    )
}
DEFAULT = "srfo-plus"


class BrokenRule(InputError):
    """An algorithm has exceeded its evaluations or its time, or has never used the evaluator."""


class Options(TypedDict, total=False):
    """The types of the options of `solve`, for its two forms."""

    seed: int
    evaluations: int | None
    time_limit: float | None
    params: Parameters | Mapping[str, Any] | None
    workers: int | None
    bar: bool
    interrupt: Event | None
    goal: str
    deadline: float | None


@overload
def solve(
    portfolio: Portfolio,
    algorithm: str | Algorithm = ...,
    *,
    objectives: None = None,
    **options: Unpack[Options],
) -> Front: ...


@overload
def solve(
    portfolio: Portfolio,
    algorithm: str | Algorithm = ...,
    *,
    objectives: Objective | Iterable[Objective],
    **options: Unpack[Options],
) -> ObjectiveFront: ...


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
    objectives: Objective | Iterable[Objective] | None = None,
) -> Front | ObjectiveFront:
    """Search for the schedules that best trade makespan against energy, or other objectives.

    Parameters
    ----------
    portfolio : Portfolio
        The projects to schedule.
    algorithm : str or Algorithm, optional
        An `Algorithm`, or one of the names "srfo-plus", "exact", "random" and "baseline".
    seed : int, optional
        The seed of the random choices.
    evaluations : int, optional
        The number of schedules that the search may decode. The default is 60,000. A run with the
        same evaluations and seed gives the same result, for any number of workers.
    time_limit : float, optional
        Seconds to search, in place of `evaluations`. Compilation does not count.
    params : mapping or Parameters, optional
        Values that replace the algorithm's defaults, such as `{"kids": 5}`.
    workers : int, optional
        The threads for "srfo-plus" and "exact". By default they use all cores.
    bar : bool, optional
        Whether to show a progress bar.
    interrupt : threading.Event, optional
        Setting it ends the search with the best front so far.
    goal : {"front", "fastest", "deadline"}, optional
        "fastest" seeks only the shortest makespan, and "deadline" only the least energy by the time
        `deadline`. The result then holds one schedule. Only "srfo-plus" and "exact" take a goal.
    deadline : float, optional
        The latest finish, for the goal "deadline".
    objectives : list of str or callable, optional
        What to minimise in place of makespan and energy. Each is "makespan", "energy", "delay",
        the name of a non-renewable resource, or a function that takes a batch of `Schedules` and
        returns one number for each. "srfo-plus" and "exact" take no objectives.

    Returns
    -------
    Front or ObjectiveFront
        The best schedules found, each of which has passed the independent check. It is an
        `ObjectiveFront` if `objectives` is given.

    Raises
    ------
    InputError
        If an argument is not allowed, or if no feasible schedule is found.
    """
    method = algorithm if isinstance(algorithm, Algorithm) else _named(algorithm)
    settings = method.settings(params)
    chosen = [] if objectives is None else as_list(objectives)
    _check_budget(seed, evaluations, time_limit, workers)
    _check_objectives(method, portfolio, chosen)
    _check_goal(method, goal, deadline)
    _check_deadlines(method, portfolio)
    if (method.base or method).compiled:
        warm_up(method.base or method, len(chosen))
    if evaluations is None and time_limit is None:
        evaluations = EVALUATIONS
    with _progress_bar(method.name, bar) as on_progress:
        evaluate = _evaluator_for(chosen)(
            portfolio,
            evaluations,
            time_limit,
            workers=workers or _cores(),
            interrupt=interrupt,
            on_progress=on_progress,
            goal=goal,
            deadline=inf if deadline is None else deadline,
        )
        _search(method, evaluate, default_rng(seed), settings)
        seconds = evaluate.seconds
    schedules = _answer(evaluate)
    _require_feasible(portfolio, schedules)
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
    if isinstance(evaluate, ObjectiveEvaluator):
        points = _recomputed(evaluate, schedules)
        return ObjectiveFront(evaluate.objectives, points, tuple(schedules), run)
    if evaluate.proved is None:
        return Front(tuple(schedules), run)
    return Front(tuple(schedules), run, tuple(s.makespan in evaluate.proved for s in schedules))


def _named(name: str) -> Algorithm:
    if name not in SOLVERS:
        hint = near_name(str(name), SOLVERS)
        raise InputError(f'there is no solver "{name}".{hint} They are: {", ".join(SOLVERS)}.')
    return SOLVERS[name]


def _evaluator_for(objectives: Sequence[Objective]) -> Callable[..., Evaluator]:
    return partial(ObjectiveEvaluator, objectives) if objectives else Evaluator


def _recomputed(evaluate: ObjectiveEvaluator, schedules: list[Schedule]) -> Floats:
    """The search's points, after computing them again from the checked schedules."""
    points, seen = evaluate.values.of(schedules), evaluate.front()
    for name, now, before in zip(evaluate.objectives, points.T, seen.T, strict=True):
        # A sum of floats can differ in its last digits when the batch has another size.
        if not np.allclose(now, before, rtol=1e-9, atol=1e-12 * np.abs(before).max()):
            raise InputError(
                f'the objective "{name}" gave one schedule two different values. It must depend '
                "only on that schedule, and not on chance or on the other schedules of the batch."
            )
    return seen


def _search(method: Algorithm, evaluate: Evaluator, rng: Generator, settings: Parameters) -> None:
    """Run a search to its end. Raise `BrokenRule` if it exceeds its limits or evaluates nothing."""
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


def _answer(evaluate: Evaluator) -> list[Schedule]:
    """The schedules that the goal asks for: the whole front, or one."""
    schedules = evaluate.schedules()
    if not schedules:
        raise NoScheduleError(_why_none(evaluate))
    if evaluate.goal == "front":
        return schedules
    if evaluate.goal == "fastest":
        return [schedules[0]]
    timely = [schedule for schedule in schedules if schedule.makespan <= evaluate.deadline]
    if not timely:
        raise NoScheduleError(
            f"no schedule was found that finishes by {evaluate.deadline:g}: "
            f"the earliest finish found is {schedules[0].makespan}"
        )
    return [timely[-1]]


def _require_feasible(portfolio: Portfolio, schedules: list[Schedule]) -> None:
    for schedule in schedules:
        if broken := check(portfolio, schedule):
            raise RuntimeError(
                f"a bug in srfo: the search kept an infeasible schedule: {broken[0]}"
            )


def _why_none(evaluate: Evaluator) -> str:
    """The message for a search that has found no schedule."""
    portfolio, finishes = evaluate.portfolio, evaluate.nearest_miss()
    cause = "none exists" if evaluate.complete else f"none was found in {evaluate.used:,} tries"

    def when(time: int) -> str:
        if not portfolio.dates:
            return str(time)
        _, day = portfolio.dates.span(time, time)
        return f"{time} ({day})"

    late = [
        f'no schedule meets the deadline of project "{p.name}", {when(p.deadline)}: {cause}. '
        f"The earliest finish found is {when(finishes[p.name])}."
        for p in portfolio.projects
        if p.deadline is not None and finishes.get(p.name, 0) > p.deadline
    ]
    if late:
        message = "\n".join(late)
        if sum(p.deadline is not None for p in portfolio.projects) > 1:
            message += " That is in the schedule nearest to all deadlines."
        return message
    if finishes and not portfolio.calendar:
        return (
            f"no schedule keeps the links to the work that has begun: {cause}. Some activity began "
            "ahead of a predecessor, which can no longer be in time for it. Loosen that link."
        )
    return (
        f"no schedule fits the calendar: {cause}. Some activities fit only while a capacity "
        "is high, and compete for those periods. Lengthen them, or raise the capacity."
    )


def _check_objectives(method: Algorithm, portfolio: Portfolio, chosen: list[Objective]) -> None:
    if chosen and method.goals:
        raise InputError(
            f'"{method.name}" relies on makespan and energy, so it takes no objectives. '
            'Use "nsga3", "srfo", "moabc" or "mosmo" with srfo.solve, or use "random".'
        )
    if chosen:
        Objectives(portfolio, chosen)  # An unknown name is reported before any compilation.


def _check_goal(method: Algorithm, goal: str, deadline: float | None) -> None:
    require_criteria(deadline, None, None)
    if goal not in GOALS:
        raise InputError(f'the goal must be {" or ".join(GOALS)}, but is "{goal}"')
    if (goal == "deadline") != (deadline is not None):
        raise InputError('the goal "deadline" needs a deadline, and no other goal takes one')
    if goal != "front" and not method.goals:
        raise InputError(f'"{method.name}" only searches whole fronts. Use srfo-plus or exact.')


def _check_deadlines(method: Algorithm, portfolio: Portfolio) -> None:
    due = [project for project in portfolio.projects if project.deadline is not None]
    if due and not method.deadlines:
        raise InputError(
            f'"{method.name}" cannot meet deadlines, and project "{due[0].name}" has one. '
            "Use srfo-plus or exact, or remove the deadline."
        )


def _check_count(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least} up, but is {value!r}")


def _check_budget(seed: Any, evaluations: Any, time_limit: Any, workers: Any) -> None:
    _check_count("seed", seed, least=0)
    if evaluations is not None:
        _check_count("evaluations", evaluations, least=1)
    if workers is not None:
        _check_count("workers", workers, least=1)
    if time_limit is not None:
        if evaluations is not None:
            raise InputError("give either a number of evaluations or a time limit, not both")
        if not (isinstance(time_limit, Real) and 0 < float(time_limit) < inf):
            raise InputError(f"the time limit must be a number above 0, but is {time_limit!r}")


def _cores() -> int:
    """The cores that this process may use, within its affinity and a container's CPU quota."""
    import joblib  # Slow to import, and needed only when the workers are not given.

    return int(joblib.cpu_count())


def tiny_portfolio() -> Portfolio:
    """Two activities with two modes each. Kernels compiled for it serve every portfolio."""
    modes = Mode("fast", 1, 2.0), Mode("slow", 2, 1.0)
    return Portfolio((Project("toy", (Activity("a", modes), Activity("b", modes, ("a",)))),))


@cache
def warm_up(method: Algorithm, objectives: int = 0) -> None:
    """Run the algorithm on a tiny portfolio, so that compilation is not timed in the real run.

    `objectives` is the number of objectives that the user has chosen, if any.
    """
    if not COMPILING:  # A breakpoint in a kernel would stop in this run first.
        return
    tiny = tiny_portfolio()
    try:
        defaults = method.params()
    except TypeError:  # Some parameter has no default, so the real search must compile itself.
        return
    with suppress(Exhausted):
        method.search(_evaluator_for(BUILT_IN[:objectives])(tiny, 1_500), default_rng(0), defaults)
    if method.goals:  # Also compile the kernel that only large portfolios use.
        next(approximate_front(tiny, compile_portfolio(tiny)))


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
