"""Verdicts on the figures, and the summary that holds them."""
