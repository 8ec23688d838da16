"""The read path: a query to scores, and scores to hits. It needs NumPy, but not SciPy."""
