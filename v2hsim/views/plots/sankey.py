"""The energy balance as a Sankey diagram."""

from collections import defaultdict

from matplotlib.figure import Figure

from v2hsim import kpis
from v2hsim.results.outcome import RunResult
from v2hsim.views import palette
from v2hsim.views.plots.ribbons import Links, Node, draw_ribbons
from v2hsim.views.terms import terms_of
from v2hsim.views.view import View

_NODES = {
    "pv": Node("PV generator", palette.PV, column=0, rank=0),
    "grid": Node("Grid import", palette.GRID, column=0, rank=1),
    "public": Node("Public charging", palette.CONTRAST, column=0, rank=2),
    "drawn": Node("Drawn from stores", palette.ACCENT, column=0, rank=3),
    "battery": Node("Battery", palette.BATTERY, column=1, rank=2),
    "wallbox": Node("Wallbox and car", palette.VEHICLE, column=2, rank=3.5),
    "export": Node("Grid export", palette.GRID, column=3, rank=0),
    "house": Node("Household", palette.LOAD, column=3, rank=1),
    "losses": Node("Losses", palette.LOSSES, column=3, rank=3),
    "driving": Node("Driving", palette.VEHICLE, column=3, rank=4),
    "kept": Node("Left in stores", palette.ACCENT, column=3, rank=5),
}


def draw(figure: Figure, view: View) -> None:
    links, nodes = balance(view.run), dict(_NODES)
    terms = terms_of(view.run.inputs)
    labels = {"house": terms.load, "wallbox": terms.wallbox_and_car, "driving": terms.driving}
    nodes |= {node: Node(label, *nodes[node][1:]) for node, label in labels.items()}
    if ("wallbox", "battery") in links:
        # Ribbons run from left to right.
        nodes["wallbox"], nodes["battery"] = (
            nodes["wallbox"]._replace(column=1),
            nodes["battery"]._replace(column=2),
        )
    figure.set_figheight(4.2)
    draw_ribbons(figure.subplots(), nodes, links, "kWh")


def balance(run: RunResult) -> Links:
    """The energy from node to node. Between car and battery, only the net flow is kept."""
    totals = run.account.totals
    links: dict[tuple[str, str], float] = defaultdict(float)
    # The ledger's house includes peripherals and the inverter's standby, which are losses.
    house_kwh = kpis.inflow_kwh(totals, "house")
    useful = min(totals["load_kwh"] / house_kwh, 1) if house_kwh else 1
    for flow in kpis.FLOWS:
        source, target = flow.removesuffix("_kwh").split("_to_")
        share = useful if target == "house" else 1
        links[source, "export" if target == "grid" else target] += totals[flow] * share
        links[source, "losses"] += totals[flow] * (1 - share)
    # What one vehicle gives another stays within their node.
    del links["wallbox", "wallbox"]
    links["pv", "losses"] += totals["pv_dc_kwh"] - totals["pv_ac_kwh"]
    links["public", "wallbox"] = totals["public_charge_kwh"]
    links["wallbox", "driving"] = totals["driving_kwh"]
    both_ways_kwh = min(links["wallbox", "battery"], links["battery", "wallbox"])
    links["wallbox", "battery"] -= both_ways_kwh
    links["battery", "wallbox"] -= both_ways_kwh

    for node, store in (("wallbox", "vehicle"), ("battery", "battery")):
        gain_kwh = run.kpis[f"{store}_end_kwh"] - run.kpis[f"{store}_start_kwh"]
        links[(node, "kept") if gain_kwh > 0 else ("drawn", node)] = abs(gain_kwh)
        # Taking the loss as the remainder keeps this true whatever kinds of loss the ledger has.
        in_kwh, out_kwh = (sum(kwh for link, kwh in links.items() if link[end] == node) for end in (1, 0))
        links[node, "losses"] += in_kwh - out_kwh
    return {link: kwh for link, kwh in links.items() if kwh > 1e-6}
