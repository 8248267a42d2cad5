"""The case file. Its quantities become SI here and nowhere else."""

from fem_heave.case.load import build_case, load_case
from fem_heave.case.schema import Case

__all__ = ["Case", "build_case", "load_case"]
