"""What a simulation leaves behind, and the ways to look at it."""
