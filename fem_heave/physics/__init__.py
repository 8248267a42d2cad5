"""The mechanisms: heat, the front, water and the ground. Each step makes a new state and leaves the old one whole."""


class StepFailure(Exception):
    """A step did not converge; a shorter one may. The message says what failed, and where."""
