"""Which files are new, changed or gone, and which file each id belongs to."""
