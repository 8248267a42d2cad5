"""Results: `measure` a state, `assess` the figures, give `warnings`, and `store` the folder."""

from fem_heave.results.store.reader import Results, open_results

__all__ = ["Results", "open_results"]
