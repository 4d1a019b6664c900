"""Calibration reports: the study, its results, and their rendering."""
