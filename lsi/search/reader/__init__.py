"""One commit, as searches read it: its words, postings and metadata."""
