"""Mistakes in a case file, in words for an engineer."""
