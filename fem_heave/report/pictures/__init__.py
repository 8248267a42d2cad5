"""Drawings of the model and maps of its fields."""
