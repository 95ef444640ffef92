"""The Commercial Package Policy review of package modification factors. `review.py` lists its stages in order."""
