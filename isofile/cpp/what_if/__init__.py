"""Sensitivity, for the package policy."""
