"""The house cut off from the grid: how long car and home battery keep it going."""
