"""Several vehicles on one connection. Each device runs by the same functions as in a single run.

records    the site, its cars, and what is noted of each stay
cars       a car's comings and goings, and its seconds
ranking    who gets a charge point, and in which order the cars are served
unbroken   the same for one unbroken charge per stay
sharing    from the residual power to everybody's set-points
loop       the seconds of the whole site
convoy     the state of one fleet's run, for the driver and for replays
"""
