"""`isofile bop init --records`: starts a filing from the user's record files, or from synthetic ones."""
