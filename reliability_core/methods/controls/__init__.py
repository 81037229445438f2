"""Variance reduction: control variates whose means are known exactly."""
