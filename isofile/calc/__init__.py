"""One method on any table, with no config."""
