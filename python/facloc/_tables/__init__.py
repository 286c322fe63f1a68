"""Text, workbooks and layers, as a `Table`. It knows no problem."""
