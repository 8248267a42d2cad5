"""Limits far above real use. Past them a case is refused at once, rather than filling the memory."""

CASE_FILE_BYTES = 5_000_000
MESH_FILE_BYTES = 500_000_000
MOST_PIPES = 5_000
MOST_ELEMENTS = 2_000_000
MOST_OUTPUTS = 20_000
MOST_STEPS = 200_000
MOST_ENTRIES = 1_000  # of any one kind: layers, structures, probes and so on
MOST_RUNS = 5_000  # in one study
