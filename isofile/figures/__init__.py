"""The traced number, its rounding, and the exhibit that shows it."""
