"""Vehicle-to-home charging, simulated second by second with every loss."""

__version__ = "0.1.0"
