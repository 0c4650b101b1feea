"""Studies are lists of runs. One runner works through them."""
