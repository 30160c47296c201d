"""Planners' own files, from P6, MS Project and others, through the Java library MPXJ."""

from srfo.formats.plans.handback import write_plan
from srfo.formats.plans.translation import read_plan
from srfo.formats.plans.unpacking import is_plan

__all__ = ["is_plan", "read_plan", "write_plan"]
