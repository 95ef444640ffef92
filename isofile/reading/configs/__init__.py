"""Reads a YAML config, checks it against a schema, and edits its text."""
