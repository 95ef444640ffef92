"""A run as PDF: the filing, and its manual pages alone."""
