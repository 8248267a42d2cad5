"""Hand methods, to check the model by. Each returns the figures that its command prints as JSON."""
