"""The conditions of the analysis, as the report and `check` state them."""
