"""The chapters of the report that give the results in detail."""
