"""The energy balance as a Sankey diagram."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from matplotlib.figure import Figure

from v2hsim import kpis
from v2hsim.core.device import SOURCE, USE
from v2hsim.core.language import translatable
from v2hsim.devices import DEVICES
from v2hsim.results.outcome import RunResult
from v2hsim.views import palette
from v2hsim.views.plots.ribbons import Link, Links, Node, draw_ribbons
from v2hsim.views.plots.style import is_narrow
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View

_LAST = 99
_ENDS = {
    "pv": Node(translatable("PV generator"), palette.PV, column=0, rank=0),
    "grid": Node(translatable("Grid import"), palette.GRID, column=0, rank=1),
    "drawn": Node(translatable("Drawn from stores"), palette.ACCENT, column=0, rank=3),
    "export": Node(translatable("Grid export"), palette.GRID, _LAST, rank=0),
    "house": Node(translatable("Household"), palette.LOAD, _LAST, rank=1),
    "losses": Node(translatable("Losses"), palette.LOSSES, _LAST, rank=3),
    "kept": Node(translatable("Left in stores"), palette.ACCENT, _LAST, rank=5),
}
_BETWEEN = {
    device: device.name if device.behind in ("", "house") else device.behind
    for device in DEVICES
    if device.name not in _ENDS
}
"""The node of each other device."""
_OFF_THE_BUS = {
    "hydrogen_made_kwh": ("electrolyser", "hydrogen_tank"),
    "hydrogen_used_kwh": ("hydrogen_tank", "fuel_cell"),
    "electrolyser_heat_kwh": ("electrolyser", "heat_pump"),
    "fuel_cell_heat_kwh": ("fuel_cell", "heat_pump"),
}
"""The ledger's flows that are not electric, each with the nodes that it joins."""
_LABELS = {"heat_pump": translatable("Heating"), "wallbox": translatable("Wallbox and car")}
"""Of the nodes that hold several devices."""
_RANKS = {"heat_pump": 4.7, "heat_used": 4.7, "ambient_heat": _LAST * 10}
"""Heat runs along the bottom, with the ambient heat below all other ribbons."""
_RANKS |= dict.fromkeys(("electrolyser", "hydrogen_tank", "fuel_cell"), 2.8)


def draw(figure: Figure, view: View) -> None:
    links, nodes = dict(balance(view.run)), dict(_ENDS)
    order = _cancel_cycles(links)
    for place, (device, name) in enumerate(_BETWEEN.items()):
        below = place / len(_BETWEEN) / 2
        for entry in device.entries:
            if entry.kind == SOURCE:
                nodes[entry.name] = Node(entry.label, palette.CONTRAST, 0, 2 + below)
            elif entry.kind == USE:
                nodes[entry.name] = Node(entry.label, device.colour, _LAST, 4 + below)
        if name in order:
            has_use = any(entry.kind == USE for entry in device.entries)
            rank = (3.5 if has_use else 2) + below
            nodes[name] = Node(_LABELS.get(name, device.label), device.colour, 1 + order.index(name), rank)
    word = terms_of(view.run).word
    nodes = {
        name: node._replace(label=word(node.label), rank=_RANKS.get(name, node.rank))
        for name, node in nodes.items()
    }
    figure.set_figheight((5.4 if _RANKS.keys() & order else 4.2) * (1.25 if is_narrow(figure) else 1))
    draw_ribbons(figure.subplots(), nodes, links, "kWh")


def balance(run: RunResult) -> Links:
    """Return the energy from node to node. Of what flows back and forth, only the net flow is kept."""
    account, totals = run.account, run.account.totals
    links: dict[Link, float] = defaultdict(float)
    in_house = _shares_of_house(totals)
    for flow in kpis.FLOWS:
        source, target = flow.removesuffix("_kwh").split("_to_")
        shares = in_house if target == "house" else {"export" if target == "grid" else target: 1.0}
        for node, share in shares.items():
            links[source, node] += totals[flow] * share
        links[source, "losses"] += totals[flow] * (1 - sum(shares.values()))
    for column, link in _OFF_THE_BUS.items():
        links[link] += totals[column]
    links["pv", "losses"] += totals["pv_dc_kwh"] - totals["pv_ac_kwh"]
    for device, node in _BETWEEN.items():
        for entry in device.entries:
            if entry.kind in (SOURCE, USE):
                links[(node, entry.name) if entry.kind == USE else (entry.name, node)] = totals[entry.column]
        for store in device.stores:
            gain_kwh = account.end_kwh.get(store.name, 0.0) - account.start_kwh.get(store.name, 0.0)
            links[(node, "kept") if gain_kwh > 0 else ("drawn", node)] += abs(gain_kwh)
    for node in dict.fromkeys(_BETWEEN.values()):
        # Taking the loss as the remainder keeps this true whatever kinds of loss the ledger has.
        in_kwh, out_kwh = (sum(kwh for link, kwh in links.items() if link[end] == node) for end in (1, 0))
        links[node, "losses"] += in_kwh - out_kwh
    _cancel_cycles(links)
    return {link: kwh for link, kwh in links.items() if kwh > 1e-6}


def _shares_of_house(totals: kpis.Totals) -> dict[str, float]:
    """Split the ledger's house among the nodes. The rest is peripherals and standby, which are losses."""
    parts_kwh = {"house": totals["load_kwh"]}
    for device, node in _BETWEEN.items():
        if device.behind == "house":
            parts_kwh[node] = sum(totals[column] for column in device.demand or ())
    house_kwh = max(kpis.inflow_kwh(totals, "house"), sum(parts_kwh.values()))
    return {node: kwh / house_kwh for node, kwh in parts_kwh.items()} if house_kwh else {}


def _cancel_cycles(links: dict[Link, float]) -> list[str]:
    """Take out what flows in circles. Return the nodes in an order in which all that is left flows on."""
    while True:
        sources = {node: [one for one, to in links if to == node and links[one, to] > 0] for _, node in links}
        try:
            return list(TopologicalSorter(sources).static_order())
        except CycleError as error:
            cycle = list(pairwise(error.args[1]))
            least_kwh = min(links[link] for link in cycle)
            links.update({link: links[link] - least_kwh for link in cycle})
