"""Reads raw records, of any size, into DuckDB."""
