"""For each study that asks one question of a system: its table, and its answer in sentences."""

from v2hsim.views.findings import ageing, economics, outage, peak, sizing

SUMMARIES = {
    "ageing": ageing.summary,
    "outage": outage.summary,
    "peak": peak.summary,
    "economics": economics.summary,
    "size": sizing.summary,
}
ANSWERS = {
    "ageing": ageing.answer,
    "outage": outage.answer,
    "peak": peak.answer,
    "economics": economics.answer,
    "size": sizing.answer,
}
TABLES = {"economics": economics.tables, "size": sizing.tables}
"""For the studies that show other tables than their summary."""
TILES = {"ageing": ageing.tiles, "outage": outage.tiles, "peak": peak.tiles}
"""The figures that head a report."""
