"""What every review shares: its config, its stages, and the running of one filing."""
