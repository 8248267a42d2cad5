"""The hand methods, applied to a run as a cross-check."""
