"""Small, awkward portfolios for property tests, and their true fronts by brute force."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
from hypothesis import strategies as st

from multisched.decoding import plain
from multisched.model.amounts import total
from srfo import Activity, InputError, Mode, Period, Portfolio, Project, Resource, check, solve


def random_portfolio(seed, projects=3, activities=7, modes=3):
    """Up to so many of each, with empty activities, fractions, tight budgets and unfit modes.

    The scale of the amounts varies, so that resources pack into one word or need many.
    """
    rng = np.random.default_rng(seed)
    scale = rng.choice([1, 1, 0.1, 1 / 3, 1e5 + 1e-3])

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    def amount(low, high):
        return float(draw(low, high) * scale + (scale > 1) * draw(0, 9))

    resources = [Resource(f"G{k}", "global", amount(4, 6)) for k in range(draw(0, 4))]
    shared, built = [r.name for r in resources], []
    for name in (f"P{p}" for p in range(draw(1, projects))):
        own = [Resource(f"L{k}", "local", amount(4, 6), name) for k in range(draw(0, 2))]
        renewable, budgets = shared + [r.name for r in own], [f"N{k}" for k in range(draw(0, 3))]
        density, acts, fitting = rng.choice([0.1, 0.3, 0.9]), [], []
        for a in range(draw(1, activities)):
            options = [
                Mode(
                    f"m{m}",
                    draw(0, 5),
                    draw(0, 50) / 10,
                    {r: amount(0, 5 if m else 3) for r in renewable + budgets if draw(0, 2)},
                )
                for m in range(draw(1, modes))
            ]
            fitting.append(options[0])
            before = [f"a{b}" for b in range(a) if rng.random() < density]
            acts.append(Activity(f"a{a}", rng.permutation(options).tolist(), before))
        for budget in budgets:
            needed = total(mode.demands.get(budget, 0) for mode in fitting)
            own.append(Resource(budget, "nonrenewable", needed + amount(0, 2) + 1e-6, name))
        resources += own
        built.append(Project(name, rng.permutation(acts).tolist(), draw(0, 6)))
    return Portfolio(built, resources)


def changing_portfolio(seed, **size):
    """A random portfolio with a calendar that falls and rises, and often with work begun."""
    rng, portfolio = np.random.default_rng([seed, 1]), random_portfolio(seed, **size)
    while True:
        calendar = []
        for r in portfolio.resources:
            edges = np.sort(rng.choice(20, 4, replace=False)).tolist()
            edges[3] = None if rng.random() < 0.3 else edges[3]
            calendar += [
                Period(r.name, start, end, r.capacity * rng.choice([0, 0.5, 1.5, 2]), r.project)
                for start, end in (edges[:2], edges[2:])
                if r.renewable and rng.random() < 0.5
            ]
        try:
            changed = replace(portfolio, calendar=calendar)
            if rng.random() < 0.4:
                return changed
            plan = solve(changed, "random", evaluations=20, seed=seed).balanced()
            return changed.replanned(plan.assignments, int(rng.integers(1, 9)))
        except InputError:  # This calendar leaves some activity no window.
            continue


seeds = st.integers(0, 2**32)
portfolios = seeds.map(random_portfolio) | seeds.map(changing_portfolio)


def true_front(portfolio, interleave=True):
    """The best (makespan, energy) pairs over every activity list and every choice of modes."""
    keys = list(portfolio.activities)
    lists = [
        order
        for order in permutations(keys)
        if all(
            (key[0], other) in order[:at]
            for at, key in enumerate(order)
            for other in portfolio.activities[key].predecessors
        )
        and (
            interleave
            or sum(a[0] != b[0] for a, b in zip(order, order[1:], strict=False))  # noqa: RUF007
            < len(portfolio.projects)
        )
    ]
    points = set()
    for choice in product(*(portfolio.runnable_modes(*key) for key in keys)):
        mode = dict(zip(keys, choice, strict=True))
        for order in lists:
            try:
                schedule = plain.decode(portfolio, [(*key, mode[key].name) for key in order])
            except ValueError:  # An activity has missed the last window for its mode.
                continue
            if not check(portfolio, schedule):
                points.add((schedule.makespan, schedule.energy))
    front = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return np.array(front)
