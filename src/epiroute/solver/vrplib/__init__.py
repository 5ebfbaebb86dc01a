"""Public benchmark instances as problems."""
