"""Every warning about a case or a run: its wording, its condition and its rank."""
