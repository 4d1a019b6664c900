"""Resistance factors and reliability indices."""
