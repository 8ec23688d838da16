"""Sources to files: ``folders`` walks them, less what ``gitignore`` and ``globs`` exclude."""
