"""A plan as tables and summaries."""
