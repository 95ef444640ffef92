"""Restating, uncertainty, sensitivity and the walk between two years, for Businessowners."""
