"""The page of `v2hsim explore`."""

from importlib.util import find_spec

from v2hsim.core.errors import InputError


def require_bokeh() -> None:
    if find_spec("bokeh") is None:
        raise InputError('explore needs Bokeh. Install it with: pip install ".[explore]"')
