"""`solve`, and what it gives."""
