"""The stages of an adoption, in the order of review.py."""
