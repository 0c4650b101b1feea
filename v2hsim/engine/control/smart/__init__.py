"""The strategy `smart`: an energy manager that knows only the past, announced trips and published prices.

forecast          what is known at each quarter of an hour, and the forecast ensemble that is made from it
marginal_value    what one more kWh in a store is worth, as a mean over that ensemble
planner           from that value and the present prices to each store's `ControlPlan`

The coming days are worse than all of seven forecasts about once in eight. Before it refuses a surplus or
sells, `smart` therefore adds an eighth of what buying the energy back would cost more, and more than that in
its first week. The battery leaves the plain rule only for a better price or to avoid curtailment, and sells
nothing that a vehicle values more. Of vehicles that buy at the same time, the one that values a kWh most goes
first.
"""
