"""Files, pandas objects and generators, turned into series on one calendar."""
