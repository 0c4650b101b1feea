"""Vehicle-to-home charging, simulated second by second with every loss."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "Fit",
    "InputError",
    "Results",
    "Run",
    "Scenario",
    "ageing",
    "batch",
    "breakeven",
    "compare",
    "economics",
    "fit",
    "generate_profiles",
    "inspect",
    "losses",
    "open_results",
    "outage",
    "peak",
    "read_scenario",
    "run",
    "sensitivity",
    "size",
    "sweep",
]

if TYPE_CHECKING:
    from v2hsim.api import *


def __getattr__(name: str) -> Any:
    """The interface is imported on first use, so that `v2hsim --help` need not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'v2hsim' has no attribute {name!r}")
    return getattr(import_module("v2hsim.api"), name)


def __dir__() -> list[str]:
    return __all__
