"""Counts to weights to factors: when to project, when to update, and when to repair."""
