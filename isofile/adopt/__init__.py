"""A company's adoption of a circular: its multiplier, its rates, and the effect on its own book."""
