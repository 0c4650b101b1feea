"""The page of `v2hsim explore`."""
