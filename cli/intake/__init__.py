"""Commands that take in files."""
