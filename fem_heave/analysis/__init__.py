"""The time loop, and what it needs before and after."""
