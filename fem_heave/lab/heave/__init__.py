"""Heave laws from frost heave tests."""
