"""Planners' own files, from P6, MS Project and others, through the Java library MPXJ."""

from multisched.formats.plans.msproject_export import write_plan
from multisched.formats.plans.translation import read_plan
from multisched.formats.plans.unpacking import is_plan

__all__ = ["is_plan", "read_plan", "write_plan"]
