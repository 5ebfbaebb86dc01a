"""The method of Vernieuwe and others."""
