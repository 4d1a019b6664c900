"""Strength models: one interface, the code tables, and the papers' design methods."""
