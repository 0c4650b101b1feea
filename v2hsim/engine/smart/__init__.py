"""The strategy `smart`: an energy manager that knows only the past, announced trips and published prices.

outlook    what is known at each quarter of an hour, and the futures that are made from it
worth      what one more kWh in a store is worth, over those futures
orders     from that worth and the present prices to thresholds and trades
"""

from v2hsim.engine.smart.orders import Planner, brief, step_by_plan

__all__ = ["Planner", "brief", "step_by_plan"]
