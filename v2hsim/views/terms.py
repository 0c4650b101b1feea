"""What the load and the vehicles are called: a fleet may be a home's, a car park's or a depot's."""

from typing import NamedTuple

from v2hsim.inputs.bundle import Inputs


class Terms(NamedTuple):
    load: str
    car: str
    wallbox_and_car: str
    driving: str = "Driving"


_OF_A_HOME = Terms("Household", "Car", "Wallbox and car")
_OF_A_SITE = Terms("Site load", "Fleet", "Wallboxes and fleet")


def terms_of(inputs: Inputs) -> Terms:
    if inputs.has_visitors:
        # What visitors take away is booked as driving.
        return _OF_A_SITE._replace(driving="Driving and visitors")
    return _OF_A_SITE if inputs.fleet else _OF_A_HOME
