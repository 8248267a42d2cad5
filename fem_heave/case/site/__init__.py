"""The tables that describe the ground, its boundaries, the works and the monitoring."""
