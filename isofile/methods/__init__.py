"""Actuarial methods. They know no files, no filing and no table numbers."""
