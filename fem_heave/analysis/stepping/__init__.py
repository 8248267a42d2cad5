"""The choice of time steps, and the outputs that lie between them."""
