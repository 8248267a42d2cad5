"""Meshes that the user brings in a `.msh` file."""
