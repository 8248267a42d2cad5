"""What every study writes: its table and its warnings."""
