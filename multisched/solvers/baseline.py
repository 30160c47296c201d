"""The baseline: one schedule from the serial scheme under the earliest-start rule."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
from numpy.random import Generator

from multisched.decoding import Evaluator
from multisched.model import Portfolio
from multisched.model.budgets import cheapest_modes
from multisched.solvers.parameters import Parameters, choice


@dataclass(frozen=True)
class BaselineParams(Parameters):
    """The rule only orders the activities. Their modes decide the energy."""

    modes: str = choice("shortest", "greenest")
    """The least total duration that the budgets allow, or the least energy."""


def search(evaluate: Evaluator, rng: Generator, params: BaselineParams) -> None:
    """One schedule: activities listed by the start that precedence and releases alone allow."""
    portfolio = evaluate.portfolio
    modes = dict(zip(portfolio.activities, best_modes(portfolio, params.modes), strict=True))
    start: dict[tuple[str, str], int] = {}
    finish: dict[tuple[str, str], int] = {}
    turn: dict[tuple[str, str], int] = {}  # The start, or a predecessor's if that is later.
    for project in portfolio.projects:
        network = {activity.name: activity.predecessors for activity in project.activities}
        for name in TopologicalSorter(network).static_order():
            key = project.name, name
            duration = portfolio.activities[key].modes[modes[key]].duration
            start[key] = turn[key] = portfolio.earliest_start(*key)
            for link in portfolio.activities[key].all_links:
                other = project.name, link.predecessor
                start[key] = max(start[key], link.earliest(start[other], finish[other], duration))
                turn[key] = max(turn[key], start[key], turn[other])
            finish[key] = start[key] + duration
    number = {key: a for a, key in enumerate(portfolio.activities)}
    # The sort is stable, so an activity of no length stays ahead of its successors.
    order = [number[key] for key in sorted(turn, key=turn.__getitem__)]
    evaluate.lists(np.array(order), np.array(list(modes.values())))


def best_modes(portfolio: Portfolio, goal: str) -> list[int]:
    """Each activity's mode number in the "shortest" or "greenest" choice within the budgets."""
    return [
        mode
        for project in portfolio.projects
        for mode in best_project_modes(portfolio, project.name, goal)
    ]


def best_project_modes(portfolio: Portfolio, project: str, goal: str) -> list[int]:
    """The mode numbers of one project's "shortest" or "greenest" choice within its budgets."""
    portfolio = portfolio.reduced
    activities = next(p.activities for p in portfolio.projects if p.name == project)
    options = [portfolio.runnable_modes(project, activity.name) for activity in activities]
    # Among equally short choices, energy decides.
    scale = 1 + sum(max(mode.energy for mode in modes) for modes in options)
    costs = [
        [m.energy if goal == "greenest" else m.duration + m.energy / scale for m in modes]
        for modes in options
    ]
    chosen = None
    if any(len(modes) > 1 for modes in options):
        chosen = cheapest_modes(options, portfolio.budgets_of(project), costs)
    chosen = chosen or portfolio.feasible_modes(project)
    return [a.modes.index(mode) for a, mode in zip(activities, chosen, strict=True)]
