"""The stages of the package policy review."""
