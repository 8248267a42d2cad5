"""Meshes that Gmsh generates from the shapes of a case."""
