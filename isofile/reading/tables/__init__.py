"""Reads a small table, whole, into figures that know their lines."""
