"""What the trials of `scenarios` need to know of an adoption."""
