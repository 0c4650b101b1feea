"""What energy costs."""

from pydantic import Field

from v2hsim.parameters import Section


class TariffSettings(Section):
    """Prices."""

    import_eur_per_kwh: float = Field(0.35, ge=-10, le=10)
    """For energy from the grid."""
    export_eur_per_kwh: float = Field(0.07, ge=-10, le=10)
    """For energy fed into the grid."""
    public_eur_per_kwh: float = Field(0.59, ge=-10, le=10)
    """For charging away from home."""
