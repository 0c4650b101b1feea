"""Seeded generators of synthetic load, PV detail, trips and visitors."""
