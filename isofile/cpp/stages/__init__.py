"""The stages of the package policy review, one to a file."""
