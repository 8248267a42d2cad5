"""The `materials` tables, and the constants that are derived from index properties."""
