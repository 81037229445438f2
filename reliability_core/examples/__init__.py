"""Generators of the built-in cases."""
