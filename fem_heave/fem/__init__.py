"""Triangles, assembly and sparse solvers. Nothing here knows of soil."""
