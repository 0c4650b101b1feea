"""Today's site, as `[existing]` and the entries' `existing_count` make it of the plan."""

from typing import Any

from v2hsim.core.errors import InputError
from v2hsim.scenario.schema import Scenario


def existing_site(plan: Scenario) -> Scenario:
    """Return the scenario of today's site. The `count` of its entries is that of the electric vehicles."""
    stated, settings = plan.existing.settings(), dict[str, Any]()
    pools = set()
    for number, entry in enumerate(plan.members(), start=1):
        if (entry.existing_count or 0) > entry.count:
            raise InputError(
                f"vehicles.{number}.existing_count = {entry.existing_count} is more than the entry's count "
                f"of {entry.count}, which includes the vehicles that are electric today. Raise the count."
            )
        if entry.existing_count is not None:
            settings[f"vehicles.{number}.count"] = entry.existing_count
        if entry.count and entry.existing_count != 0:
            pools |= {"points", "ac_points" if entry.wallbox.is_ac else "dc_points"}
    # The plan's points are not taken over where no vehicle could use them today.
    for key in {"points", "ac_points", "dc_points"} - pools if plan.vehicles else ():
        settings[f"charging.{key}"] = None
    try:
        today = plan.with_settings(settings | stated)
    except InputError as error:
        raise of_existing_site(error) from None
    if (plan.grid.import_limit_w is None) != (today.grid.import_limit_w is None):
        key = "existing." * (today.grid.import_limit_w is None) + "grid.import_limit_w"
        raise InputError(
            f"The connection is priced by its import limit, and only one side has one. Set {key} too."
        )
    return today


def of_existing_site(error: InputError) -> InputError:
    """Return the error with a word on where its keys are."""
    return error.reworded(f"Today's site: {error} It has the scenario's keys, unless [existing] sets them.")
