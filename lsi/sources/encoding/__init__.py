"""Bytes to text: ``decoding`` reads them, and ``codepages`` guesses a legacy encoding."""
