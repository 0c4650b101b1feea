"""What energy costs, and when."""

from functools import lru_cache
from math import gcd
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from v2hsim.core.currency import Currency, is_near_the_euro
from v2hsim.core.errors import InputError
from v2hsim.core.language import tr
from v2hsim.core.parameters import Section, choice_names
from v2hsim.core.price_windows import price_table, prices_at
from v2hsim.core.timeline import Floats, Period, Seconds, Signal, to_seconds

HIGHEST_PRICE = 10
"""Per kWh and of either sign, in the euro or a currency of its size. More is taken for a price in cents."""
_MOST = 1e5


class TariffSettings(Section):
    """The prices of electricity that is bought and sold."""

    labels_stand_alone = True

    import_eur_per_kwh: float = Field(0.35, ge=-_MOST, le=_MOST)
    """The price of energy from the grid, with all fees and taxes. A price file or a time window takes its
    place."""
    export_eur_per_kwh: float = Field(0.07, ge=-_MOST, le=_MOST)
    """The fixed price that energy earns when it is fed into the grid."""
    public_eur_per_kwh: float = Field(0.59, ge=0, le=_MOST, title="Public charging price")
    """The price of charging at public charge points, away from the site."""
    prices: Literal["day-ahead", "retail"] = Field(
        "day-ahead",
        title="Kind of prices in the file",
        json_schema_extra=choice_names({"day-ahead": "Day-ahead prices", "retail": "Retail prices"}),
    )
    """What a price file holds. Surcharge and VAT are added to day-ahead prices, and retail prices are used as
    they are."""
    surcharge_eur_per_kwh: float = Field(0.215, ge=-_MOST, le=_MOST, title="Surcharge on day-ahead prices")
    """The grid fees, levies and margin that are added to the day-ahead prices of a price file, before VAT."""
    surcharge_windows: tuple[str, ...] = ()
    """A list of times with a surcharge of their own, in €/kWh before VAT, such as ["Oct-Mar 17:00-20:00,
    0.27"]. At all other times the usual surcharge applies."""
    vat: float = Field(0.19, ge=0, le=1)
    """The rate of VAT that is added to day-ahead prices and their surcharge. It is added to no other
    price."""
    windows: tuple[str, ...] = Field((), title="Import price windows")
    """A list of times with an import price of their own, in €/kWh with VAT, such as ["Jun-Sep Mon-Fri
    16:00-21:00, 0.45"]. Months, days or times may be left out. At all other times the usual price applies."""
    export: Literal["fixed", "spot", "fixed-unless-negative"] = Field(
        "fixed",
        title="Kind of export price",
        json_schema_extra=choice_names(
            {
                "fixed": "Fixed export price",
                "spot": "Day-ahead price",
                "fixed-unless-negative": "Fixed, but nothing at negative prices",
            }
        ),
    )
    """What export earns: the fixed export price (fixed), the day-ahead price (spot), or the fixed price
    except while the day-ahead price is negative (fixed-unless-negative). The last two need a file of
    day-ahead prices."""
    export_windows: tuple[str, ...] = Field((), title="Export price windows")
    """A list of times with an export price of their own, in €/kWh, such as ["10:00-15:00, -0.01"]. At all
    other times the usual export price applies."""
    demand_eur_per_kw: float = Field(0, ge=0, le=1000 * _MOST, title="Yearly demand charge")
    """The price of each year's highest 15-minute mean of the import. Part of a year pays its share."""
    demand_eur_per_kw_month: float = Field(0, ge=0, le=1000 * _MOST, title="Monthly demand charge")
    """The price of each calendar month's highest 15-minute mean of the import. Part of a month pays its
    share."""
    net_metering: Literal["none", "monthly", "yearly"] = Field(
        "none", json_schema_extra=choice_names({"none": "No net metering"})
    )
    """Whether export offsets import, kWh for kWh, within each calendar month or year. Export beyond the
    import earns the export price."""
    self_consumption_eur_per_kwh: float = Field(0, ge=0, le=_MOST, title="Levy on self-consumption")
    """A levy that is paid on the PV energy that is used or stored on site."""
    currency: Currency = "€"
    """The sign that is shown beside amounts of money, such as $ or CHF. Nothing is converted, so set every
    price in that currency. Keys keep eur in their names."""

    @field_validator("windows", "export_windows", "surcharge_windows", mode="before")
    @classmethod
    def _windows_can_be_read(cls, value: Any) -> Any:
        lines = [line for line in value.split(";") if line.strip()] if isinstance(value, str) else value
        if isinstance(lines, list | tuple) and all(isinstance(line, str) for line in lines):
            price_table(tuple(lines))
        return lines

    @model_validator(mode="after")
    def _prices_are_not_in_cents(self) -> Self:
        highest = HIGHEST_PRICE if is_near_the_euro(self.currency) else _MOST
        for key, value in self:
            if key.endswith("windows") and value:
                value = np.nanmax(abs(price_table(value)))
            elif not key.endswith("_per_kwh"):
                continue
            if abs(value) > highest:
                raise ValueError(
                    tr(
                        "tariff.{key} has a price beyond {highest:g} {currency}/kWh. Write 25 cents as 0.25",
                        key=key,
                        highest=highest,
                        currency=self.currency,
                    )
                )
        return self

    @model_validator(mode="after")
    def _export_has_its_prices(self) -> Self:
        if self.prices == "retail" and self.export != "fixed":
            raise ValueError(
                tr(
                    'export = "{export}" needs day-ahead prices, and prices = "retail" says that the file '
                    'holds none. Set export = "fixed". If export does follow the prices in the file, set '
                    'prices = "day-ahead", surcharge_eur_per_kwh = 0 and vat = 0',
                    export=self.export,
                )
            )
        return self

    @property
    def has_demand_charge(self) -> bool:
        return bool(self.demand_eur_per_kw or self.demand_eur_per_kw_month)

    def varies(self, has_price_file: bool) -> tuple[bool, bool]:
        """Return whether the import price changes with time, and whether the export price does."""
        return has_price_file or bool(self.windows), self.export != "fixed" or bool(self.export_windows)


def month_shares(period: Period) -> Floats:
    """Return the share of each calendar month that lies within the period."""
    firsts = period.months.tz_localize(None).to_period("M")
    starts, ends = (
        each.to_timestamp().tz_localize(period.timezone, ambiguous=True, nonexistent="shift_forward")
        for each in (firsts, firsts + 1)
    )
    return np.diff(period.month_edges_s) / (to_seconds(ends) - to_seconds(starts))


def netting_periods(tariff: TariffSettings, period: Period) -> Seconds:
    """Return for each calendar month the number of the period within which export offsets import."""
    years = period.months.year.to_numpy()
    return years - years[0] if tariff.net_metering == "yearly" else np.arange(len(years))


class VaryingPrices(NamedTuple):
    """In €/kWh. None stands for the flat price, which the engine need not know."""

    imported: Signal | None
    exported: Signal | None


def varying_prices(tariff: TariffSettings, spot: Signal | None, period: Period) -> VaryingPrices:
    """Return the prices over time. `spot` is the price file's series, if there is one.

    Equal tariffs give the same objects, so that their runs share a supply.
    """
    if spot is None and tariff.export != "fixed":
        setting = f'tariff.export = "{tariff.export}"'
        raise InputError(f"{setting} needs day-ahead prices. Give them with --prices.")
    imported, exported = spot, spot if tariff.export == "spot" else None
    if spot and tariff.prices == "day-ahead":
        surcharge, windows = tariff.surcharge_eur_per_kwh, tariff.surcharge_windows
        imported = _with_surcharge(spot, surcharge, windows, tariff.vat, period)
    if spot and tariff.export == "fixed-unless-negative":
        exported = _unless_negative(spot, tariff.export_eur_per_kwh)
    if tariff.windows:
        imported = _with_windows(imported or tariff.import_eur_per_kwh, tariff.windows, period)
    if tariff.export_windows:
        exported = _with_windows(exported or tariff.export_eur_per_kwh, tariff.export_windows, period)
    return VaryingPrices(imported, exported)


@lru_cache(maxsize=64)
def _with_surcharge(
    spot: Signal, surcharge: float, windows: tuple[str, ...], vat: float, period: Period
) -> Signal:
    added = Signal(spot.start_s, spot.step_s, np.full(len(spot.values), surcharge))
    if windows:
        added = _overlaid(added, windows, period)
    return Signal(added.start_s, added.step_s, (spot.at(added.times_s) + added.values) * (1 + vat))


@lru_cache(maxsize=64)
def _unless_negative(spot: Signal, price: float) -> Signal:
    return Signal(spot.start_s, spot.step_s, np.where(spot.values < 0, 0.0, price))


def _overlaid(otherwise: Signal | float, windows: tuple[str, ...], period: Period) -> Signal:
    step_s = gcd(60, otherwise.step_s, otherwise.start_s) if isinstance(otherwise, Signal) else 60
    times_s = np.arange(period.start_s // step_s * step_s, period.end_s, step_s)
    own = prices_at(windows, times_s, period.timezone)
    usual = otherwise.at(times_s) if isinstance(otherwise, Signal) else otherwise
    return Signal(int(times_s[0]), step_s, np.where(np.isnan(own), usual, own))


_with_windows = lru_cache(maxsize=64)(_overlaid)
