"""Received power, with the places and walls that it belongs to."""
