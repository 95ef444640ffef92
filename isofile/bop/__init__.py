"""The Businessowners loss cost review. `review.py` lists its stages in order."""
