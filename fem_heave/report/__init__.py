"""The report and the pictures of a model. It reads a results folder, and never solves."""
