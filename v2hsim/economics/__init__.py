"""What a system costs and emits over a project period, and how that compares with a baseline.

The conventions are those of LIFT (Dietermann et al. 2025), and loans follow Jörck (2021).
"""
