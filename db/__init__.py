"""Parquet snapshots and DuckDB queries."""
