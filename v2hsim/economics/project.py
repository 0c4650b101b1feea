"""A system as a list of investments and a year of operation, and its cash flows and CO₂ over the years.

Upkeep and residual value go by the price of the device in service. A loan's instalments count at the year's
end, and open debt at the project's end. For the mean of several profiles, a simulated life is the harmonic
mean of theirs.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from v2hsim.core.prices import Investment
from v2hsim.core.timeline import Floats
from v2hsim.economics import finance
from v2hsim.scenario.economics import EconomicsSettings

_LONGEST_TERM_YEARS = 100


class Operation(NamedTuple):
    """A year of running a system, without the upkeep that its investments bring."""

    energy_eur: float = 0.0
    """Import, demand charges, the levy on self-consumption, public charging and fuel."""
    export_eur: float = 0.0
    distance_eur: float = 0.0
    """Maintenance and tolls."""
    co2_kg: float = 0.0
    demand_eur: float = 0.0
    """This and the next three are parts of `energy_eur`, and the last two are parts of `co2_kg`."""
    levy_eur: float = 0.0
    public_eur: float = 0.0
    fuel_eur: float = 0.0
    public_co2_kg: float = 0.0
    fuel_co2_kg: float = 0.0


class CashFlows(NamedTuple):
    """Costs in €, each a series as in `finance`. Earnings are negative."""

    purchases: Floats
    """What is not borrowed."""
    instalments: Floats
    upkeep: Floats
    energy: Floats
    export: Floats
    residual: Floats
    """At the end: what is still owed, less what the devices are still worth."""

    @property
    def sudden(self) -> Floats:
        return self.purchases + self.residual

    @property
    def gradual(self) -> Floats:
        return self.instalments + self.upkeep + self.energy + self.export

    @property
    def total(self) -> Floats:
        return self.sudden + self.gradual

    def discounted(self, rate: float) -> tuple[Floats, Floats]:
        """Return the gradual and the sudden flows at their present values."""
        return finance.discounted(self.gradual, rate), finance.discounted(self.sudden, rate)


@dataclass(frozen=True)
class Project:
    terms: EconomicsSettings
    investments: Sequence[Investment]
    operation: Operation
    """That of the first year."""
    by_year: Sequence[Operation] = ()
    """Where the years differ: the operation of each, at the first year's prices."""

    def each_year(self, field: str) -> Floats:
        """Return a field of the operation for each year, or just once if the years are alike."""
        return np.array([getattr(each, field) for each in self.by_year or [self.operation]])

    @cached_property
    def flows_by_investment(self) -> dict[Investment, CashFlows]:
        """The flows of each investment, times the number that is bought of it."""
        counts = Counter(self.investments)
        return {each: CashFlows(*np.multiply(_flows_of(each, self.terms), counts[each])) for each in counts}

    @cached_property
    def cash_flows(self) -> CashFlows:
        terms, years = self.terms, self.terms.project_years
        running = _no_flows(years)._replace(
            upkeep=finance.yearly(self.each_year("distance_eur"), years),
            energy=finance.yearly(self.each_year("energy_eur"), years, terms.price_rise_rate),
            export=finance.yearly(-self.each_year("export_eur"), years, terms.export_rise_rate),
        )
        return CashFlows(*np.sum([running, *self.flows_by_investment.values()], axis=0))

    @property
    def investment_eur(self) -> float:
        """The prices of the first purchases."""
        return float(sum(each.price_eur for each in self.investments))

    @property
    def net_present_cost_eur(self) -> float:
        return finance.present_value(self.cash_flows.total, self.terms.discount_rate)

    @property
    def annuity_eur(self) -> float:
        terms = self.terms
        return self.net_present_cost_eur * finance.annuity_factor(terms.discount_rate, terms.project_years)

    @property
    def co2_kg(self) -> float:
        """Counted like costs, with replacements and a residual, but undiscounted (LIFT, section 3.6)."""
        making_kg = sum(each.co2_kg / each.life_years for each in self.investments)
        return (making_kg + float(self.each_year("co2_kg").mean())) * self.terms.project_years

    @property
    def emissions_kg(self) -> tuple[Floats, Floats]:
        """The gradual and the sudden part of `co2_kg`, each a series as in `finance`."""
        years = self.terms.project_years
        making_kg = np.zeros(years + 1)
        for each, count in Counter(self.investments).items():
            making_kg += count * each.co2_kg * finance.purchases(each.life_years, years, 0.0)
            making_kg[-1] -= count * each.co2_kg * finance.residual_share(each.life_years, years)
        return finance.yearly(self.each_year("co2_kg"), years), making_kg


def _no_flows(years: int) -> CashFlows:
    return CashFlows(*np.zeros((len(CashFlows._fields), years + 1)))


def _flows_of(investment: Investment, terms: EconomicsSettings) -> CashFlows:
    years, loan, price_eur = terms.project_years, terms.loan, investment.price_eur
    # Purchases and the device in service are counted in units of the first price.
    later = investment.replacement_price_share
    bought = finance.purchases(investment.life_years, years, terms.discount_rate) * later
    bought[0] += 1 - later
    in_service = later + (1 - later) * np.clip(investment.life_years - np.arange(years), 0, 1)
    last = later if investment.life_years < years else 1.0
    rate = loan.interest_rate if investment.loan_interest_rate is None else investment.loan_interest_rate
    borrowed_eur = price_eur * loan.share
    term_years = loan.term_years or int(min(max(investment.life_years, 1), _LONGEST_TERM_YEARS))
    payment_eur = finance.loan_payment_eur(borrowed_eur, rate, term_years, loan.payments_per_year)
    owed_eur = borrowed_eur * sum(
        count * finance.debt_share(rate, term_years, years - year)
        for year, count in enumerate(bought.tolist())
        if count
    )
    worth_eur = last * price_eur * finance.residual_share(investment.life_years, years)
    return _no_flows(years)._replace(
        purchases=bought * (price_eur - borrowed_eur),
        instalments=np.convolve(bought, finance.yearly(payment_eur, term_years))[: years + 1],
        upkeep=finance.yearly(in_service * price_eur * investment.upkeep_share, years),
        residual=np.append(np.zeros(years), owed_eur - worth_eur),
    )
