"""Join the legs of a driver's logbook into trips that start and end at home."""

from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from v2hsim.inputs.readers.dates import Millis
from v2hsim.inputs.readers.request import Request, quoted
from v2hsim.inputs.readers.table import Column, Indices, Mask
from v2hsim.inputs.readers.trip_columns import HOME
from v2hsim.inputs.readers.vocabulary import Words

_DESTINATION = Words("destination|ziel|bestemming|arriv|ankunft|aankomst|^end|^eind", "to|nach|naar|end")
_ORIGIN = Words("origin|start|begin|depart|abfahrt|vertrek", "from|von|van")

Names = NDArray[np.str_]


def ends_at_home(request: Request, columns: list[Column], rows: Indices, parked_ms: Millis) -> Mask:
    """Return whether each leg ends at home. `rows` are in time order, with `parked_ms` between them."""
    places = {
        column: np.array(pc.utf8_lower(pc.utf8_trim_whitespace(column.cells)).take(rows).to_pylist())
        for column in columns
        if column.content == "text"
    }
    homes = [column for column in places if np.isin(places[column], HOME).any()]
    chained = [to for start, to in permutations(places, 2) if _is_chain(places[start], places[to])]
    destinations = [column for column in places if column.name in _DESTINATION]
    at_home = np.ones(len(rows), bool)
    if found := [column for column in destinations + chained if column in homes]:
        at_home[:-1] = np.isin(places[found[0]][:-1], HOME)
        request.note(f"Legs were joined into one trip until {found[0]} says home.")
    elif found := [column for column in homes if column.name in _ORIGIN]:
        at_home[:-1] = np.isin(places[found[0]][1:], HOME)
        request.note(f"Legs were joined into one trip until the next one's {found[0]} says home.")
    elif chained:
        column = next((column for column in chained if column in destinations), chained[0])
        # The stay after the last leg has no end, so give it the length of the longest stay.
        home = pd.Series(np.r_[parked_ms, parked_ms.max()]).groupby(places[column]).sum().idxmax()
        at_home[:-1] = places[column][:-1] == home
        request.note(
            f"Legs were joined into one trip until {column} says {quoted(home)}, where the car is parked "
            'longest. If its wallbox is elsewhere, write "home" for that place.'
        )
    elif doubtful := homes + destinations:
        request.note(
            f"Warning: each row was taken as a whole trip from home and back, whatever {doubtful[0]} says. "
            'If they are legs, give them a column named destination that says "home" when the car is back.'
        )
    return at_home


def _is_chain(origins: Names, destinations: Names) -> bool:
    """Return whether most legs end at a new place and begin where the previous one ended."""
    if len(origins) < 2:
        return False
    return bool((origins != destinations).mean() > 0.5 and (origins[1:] == destinations[:-1]).mean() > 0.7)
