"""Battery ageing: from the state of charge to cycles, lost capacity and its cost.

It is worked out after the run, and does not act back on it.
"""
