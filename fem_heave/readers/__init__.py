"""Users' files as they come: text, tables and drawings."""
