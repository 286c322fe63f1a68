"""Errors, frozen records, numbers, ids, extras, memory, and calls of the core."""
