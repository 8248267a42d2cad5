"""Mistakes in a case that show only in its geometry or its mesh."""
