"""Reads configs, tables and raw records, however they were saved."""
