"""The problems, one class a file."""
