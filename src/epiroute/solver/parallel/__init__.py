"""Solves many problems side by side."""
