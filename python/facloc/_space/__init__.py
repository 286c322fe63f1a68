"""Points, distances, graphs and coordinate systems."""
