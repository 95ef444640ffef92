"""What changing a setting does to this review."""
