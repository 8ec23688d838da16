"""How much is read. Each limit is far above real use, and keeps a bad file from taking the run."""

FOLDER_DEPTH = 200
