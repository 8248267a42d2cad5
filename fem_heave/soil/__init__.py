"""The laws of soil as pure functions, shared by the solver, the fits and the estimates."""
