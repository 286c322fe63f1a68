"""Reading points, distances and benchmark files; `save` and `load`."""
