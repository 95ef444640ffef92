"""How far the headline changes move when a selection or an input does."""
