"""Many runs of one case: studies and back-analysis."""
