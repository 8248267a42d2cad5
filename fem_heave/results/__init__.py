"""The results folder: what is measured, how it is written, and how it is opened again."""

from fem_heave.results.reader import Results, open_results

__all__ = ["Results", "open_results"]
