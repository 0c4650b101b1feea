"""What the `[economics]` tables of all devices have in common."""

from typing import Annotated, NamedTuple

from pydantic import Field

from v2hsim.core.parameters import Section

Amount = Annotated[float, Field(ge=0, le=1e10)]
Share = Annotated[float, Field(ge=0, le=1)]
Years = Annotated[int, Field(ge=1, le=100)]
Rate = Annotated[float, Field(ge=-0.2, le=0.5)]


class Investment(NamedTuple):
    """Something that is bought at the start, and again whenever its life ends."""

    kind: str
    """The name of its table in `[economics]`."""
    name: str
    price_eur: float
    life_years: float
    upkeep_share: float = 0.0
    co2_kg: float = 0.0
    life_kpi: str = ""
    """The KPI of a run that gives its simulated life. Where that is defined and shorter, it is the life."""
    replacement_price_share: float = 1.0
    loan_interest_rate: float | None = None


class Prices(Section):
    """The base of a device's prices. A subclass adds `fixed_eur`, `life_years` and `upkeep_share`."""

    price_eur: float | None = Field(None, ge=0, le=1e10, title="Total price", examples=[10000])
    """The whole price with installation, as in a quote. If it is not set, it is the fixed price plus what the
    size adds."""
    replacement_price_share: float = Field(1, ge=0, le=10)
    """What each replacement costs, as a share of the first purchase: 0.5 is half the price."""
    loan_interest_rate: Rate | None = Field(None, examples=[0.03])
    """The yearly interest rate of the loan for this purchase. If it is not set, the loan's general rate
    applies."""

    def investment(self, kind: str, name: str, by_size_eur: float, co2_kg: float) -> Investment:
        """Return the purchase of a device whose size adds `by_size_eur` to the fixed price."""
        keys = dict(self)
        price_eur = keys["fixed_eur"] + by_size_eur if self.price_eur is None else self.price_eur
        own_terms = self.replacement_price_share, self.loan_interest_rate
        life_years, upkeep_share = keys["life_years"], keys["upkeep_share"]
        return Investment(kind, name, price_eur, life_years, upkeep_share, co2_kg, "", *own_terms)
