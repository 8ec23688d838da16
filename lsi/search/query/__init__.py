"""What a user typed, to the terms that rank and the documents that may be ranked."""
