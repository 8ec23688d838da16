"""Scored columns to what people read."""
