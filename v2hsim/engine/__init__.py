"""The step, the loops that drive it, and the ledger that they fill."""
