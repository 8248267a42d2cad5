"""The initial state: the site in equilibrium before day 0."""
