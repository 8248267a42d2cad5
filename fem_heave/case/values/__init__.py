"""The kinds of value that a key may take: quantities, tables, schedules and data files."""
