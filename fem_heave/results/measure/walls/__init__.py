"""Each group of pipes: when frozen ground joins each pipe to its neighbours; and whether a wall yields."""
