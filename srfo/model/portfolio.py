"""A portfolio: projects and their resources, valid once built."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from srfo.model.amounts import exact, show, total
from srfo.model.budgets import affordable_modes
from srfo.model.errors import Fault, PortfolioError
from srfo.model.parts import Activity, Mode, Project, Resource
from srfo.model.validate import size_faults, structure_faults


@dataclass(frozen=True, repr=False)
class Portfolio:
    """Projects that share resources. Building one raises `PortfolioError` with all its faults.

    `notes` tell the user what a reader made up or assumed, such as missing energies. The name,
    the notes and the units are labels: they take no part in comparisons.
    """

    projects: tuple[Project, ...]
    resources: tuple[Resource, ...] = ()
    name: str = field(default="portfolio", compare=False)
    time_unit: str = field(default="", compare=False)
    energy_unit: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name in ("projects", "resources", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        faults = (
            list(structure_faults(self.projects, self.resources))
            or list(size_faults(self.projects, self.resources))
            or [fault for project in self.projects for fault in self._shortages(project)]
        )
        if faults:
            raise PortfolioError(faults)

    def __repr__(self) -> str:
        size = f"{len(self.projects)} projects, {len(self.activities)} activities"
        return f"<Portfolio {self.name!r}: {size}>"

    @cached_property
    def activities(self) -> Mapping[tuple[str, str], Activity]:
        """Every activity by its project's name and its own, in the order given."""
        return {(p.name, a.name): a for p in self.projects for a in p.activities}

    @cached_property
    def modes(self) -> Mapping[tuple[str, str, str], Mode]:
        """Every mode by the names of its project, its activity and itself."""
        return {(*key, m.name): m for key, a in self.activities.items() for m in a.modes}

    def resources_of(self, project: str) -> Mapping[str, Resource]:
        """The global resources and the project's own, by name."""
        return self._resources[project]

    def budgets_of(self, project: str) -> list[Resource]:
        """The project's non-renewable resources."""
        return [r for r in self.resources_of(project).values() if not r.renewable]

    def runnable_modes(self, project: str, activity: str) -> list[Mode]:
        """The activity's modes that fit the renewable capacities."""
        modes = self.activities[project, activity].modes
        return [mode for mode in modes if not self._lacking(project, mode)]

    def feasible_modes(self, project: str) -> tuple[Mode, ...]:
        """A runnable mode for each of the project's activities, together within its budgets."""
        return self._feasible[project]

    @cached_property
    def _feasible(self) -> dict[str, tuple[Mode, ...]]:
        """Filled while the portfolio is built, as the proof that its budgets can be met."""
        return {}

    @cached_property
    def _resources(self) -> dict[str, dict[str, Resource]]:
        found: dict[str, dict[str, Resource]] = {project.name: {} for project in self.projects}
        for resource in self.resources:
            for project in found if resource.project is None else [resource.project]:
                found[project][resource.name] = resource
        return found

    def _lacking(self, project: str, mode: Mode) -> Resource | None:
        """A renewable resource that has too few units for the mode."""
        for name, amount in mode.demands.items() if mode.duration else ():
            resource = self.resources_of(project)[name]
            if resource.renewable and exact(amount) > exact(resource.capacity):
                return resource
        return None

    def _shortages(self, project: Project) -> Iterator[Fault]:
        name = project.name
        options = [self.runnable_modes(name, activity.name) for activity in project.activities]
        for activity, modes in zip(project.activities, options, strict=True):
            if not modes:
                needs = "; ".join(
                    f'mode "{mode.name}" needs {show(mode.demands[lack.name])} of "{lack.name}", '
                    f"which has {show(lack.capacity)}"
                    for mode in activity.modes
                    if (lack := self._lacking(name, mode))
                )
                cause = f'no mode can run activity "{activity.name}" of project "{name}": {needs}'
                yield Fault(cause, name, activity.name, column="mode")
        if not all(options):
            return
        budgets = self.budgets_of(name)
        least = {
            budget: total(min(m.demands.get(budget.name, 0) for m in modes) for modes in options)
            for budget in budgets
        }
        short = [budget for budget in budgets if exact(least[budget]) > exact(budget.capacity)]
        for budget in short:
            cause = (
                f'budget "{budget.name}" of project "{name}" is {show(budget.capacity)}, '
                f"but every choice of modes needs at least {show(least[budget])}"
            )
            yield Fault(cause, name, resource=budget.name, column="capacity")
        if short:
            return
        if feasible := affordable_modes(options, budgets):
            self._feasible[name] = feasible
        else:
            names = " and ".join(f'"{budget.name}"' for budget in budgets)
            cause = f'no choice of modes meets budgets {names} of project "{name}" together'
            yield Fault(cause, name, resource=budgets[0].name, column="capacity")
