"""A query to the scores of the best columns."""
