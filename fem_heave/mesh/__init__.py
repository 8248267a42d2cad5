"""From a case to its mesh. The only package that knows Gmsh."""
