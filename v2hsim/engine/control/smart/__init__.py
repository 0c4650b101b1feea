"""The strategy `smart`: an energy manager that knows only the past, announced trips and published prices.

forecast          what is known at each quarter of an hour, and the forecast ensemble that is made from it
marginal_value    what one more kWh in a store is worth, as a mean over that ensemble
planner           from that value and the present prices to each store's `ControlPlan`
"""
