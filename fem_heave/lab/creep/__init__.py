"""Ladanyi's creep law from creep tests."""
