"""The tables of the Businessowners circular as they are printed, and where each figure goes."""
