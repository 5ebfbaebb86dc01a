"""Proposes where fixed disinfection units should stand."""
