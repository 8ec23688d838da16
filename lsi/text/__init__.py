"""Strings to words, words to sparse counts, and counts to weights."""
