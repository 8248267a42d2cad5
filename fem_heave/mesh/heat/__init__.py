"""The finer mesh on which the heat is solved."""
