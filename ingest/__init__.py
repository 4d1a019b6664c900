"""People's files to validated frames, and the bundled published tests."""
