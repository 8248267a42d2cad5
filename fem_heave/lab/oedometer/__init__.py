"""Compressibility from oedometer tests."""
