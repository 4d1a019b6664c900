"""Earthquake records, from a folder or the far-field set."""
