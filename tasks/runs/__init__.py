"""Runs and their audit records."""
