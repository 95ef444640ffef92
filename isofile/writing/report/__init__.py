"""A run as one self-contained HTML report."""
