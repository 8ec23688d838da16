"""What the readers of Word and PowerPoint files are built from: Office Open XML."""
