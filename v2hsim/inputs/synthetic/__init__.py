"""Seeded generators of synthetic input, for those who have no measurements."""
