"""Vehicle-to-home charging, simulated second by second with every loss."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"
__all__ = ["Cancelled", "Fit", "InputError", "Results", "Run", "Scenario", "ScenarioError"]
__all__ += ["fit", "generate_profiles", "in_language", "inspect", "open_results", "read_scenario"]
__all__ += ["init", "read_input"]
__all__ += ["batch", "breakeven", "compare", "losses", "run", "sensitivity", "sweep"]
__all__ += ["ageing", "economics", "outage", "peak", "size"]

if TYPE_CHECKING:
    from v2hsim.api import *


def __getattr__(name: str) -> Any:
    """The interface is imported on first use, so that `v2hsim --help` need not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'v2hsim' has no attribute {name!r}")
    return getattr(import_module("v2hsim.api"), name)


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    """Keeps the subpackages `economics`, `ageing` and `outage` from hiding the functions of those names."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
