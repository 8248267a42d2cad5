"""The verdicts and the headline figures."""
