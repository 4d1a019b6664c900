"""Curves, strength models, statistics and reliability: frames and arrays in and out."""
