"""A reader for each file format. ``detection`` chooses one, and ``plain`` is the smallest."""
