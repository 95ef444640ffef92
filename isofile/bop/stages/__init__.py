"""The stages of the Businessowners review, one to a file."""
