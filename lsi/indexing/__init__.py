"""The write path: documents to counts, counts to factors, and both to a commit."""
