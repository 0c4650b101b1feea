"""A run's powers and states over time, replayed for any window at any step."""

from collections.abc import Iterator

import numpy as np

from v2hsim.engine.blocks import Memo, advance_by_blocks
from v2hsim.engine.case import Case, line_up
from v2hsim.engine.driver import CHUNK_S, chunks
from v2hsim.engine.ledger import Ledger
from v2hsim.engine.step import LEAD_S
from v2hsim.engine.stepping import Sample, step_through
from v2hsim.timeline import Floats, Period


def trace(case: Case, start_s: int, end_s: int) -> Iterator[tuple[int, dict[str, Floats]]]:
    """Each second from `start_s` to `end_s`, chunk by chunk: when the chunk begins, and its columns."""
    supply, period = case.supply, case.supply.period
    team, ledgers, memo = line_up([case]), Ledger.zeros(1), Memo.for_seconds(CHUNK_S)
    for chunk in chunks(Period(period.start_s, start_s, period.timezone)):
        memo.forget()
        advance_by_blocks(team, supply.window(chunk.start_s, chunk.end_s)[0], ledgers, memo)

    for first_s, last_s, _ in chunks(Period(start_s, end_s, period.timezone)):
        window, _ = supply.window(first_s, last_s)
        samples = Sample.zeros(last_s - first_s)
        step_through(team.runs[0], team.stays, window, first_s, last_s, ledgers[0], samples)
        pv_w, house_w = window.pv_w[LEAD_S:], window.house_w[LEAD_S:]
        load_w = supply.load.seconds(first_s, last_s)
        yield (
            first_s,
            {
                "pv_ac_w": pv_w,
                "load_w": load_w,
                "wallbox_w": samples["wallbox_w"],
                "battery_w": samples["battery_w"],
                "grid_w": house_w + samples["wallbox_w"] + samples["battery_w"] - pv_w,
                "vehicle_soc": samples["vehicle_ws"] / case.rules.vehicle.full_ws,
                "battery_soc": samples["battery_ws"] / (case.rules.battery.full_ws or np.inf),
                "at_home": samples["at_home"],
                "auxiliary_w": house_w - load_w,
            },
        )
