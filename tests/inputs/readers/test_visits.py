"""Files of visitors' stays."""

import re

import numpy as np
import pytest

from v2hsim.core.errors import InputError
from v2hsim.core.timeline import to_times
from v2hsim.inputs.readers import read_visits
from v2hsim.scenario.input_file import FileSettings

ZONE = "Europe/Berlin"
HEADER = "arrival,departure,wanted_kwh\n"
FIRST, SECOND = "2025-06-02 08:00,2025-06-02 16:00", "2025-06-02 15:00,2025-06-03 06:00"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **settings):
        (tmp_path / "stays.csv").write_text(text, "utf-8")
        return read_visits(
            tmp_path / "stays.csv", FileSettings(**settings), ZONE, table="vehicles.2.visitors"
        )

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}{SECOND},7.5\n{FIRST},12\n",
        f"Start time,End time,Energy (Wh),Capacity (kWh)\n{FIRST},12000,60\n{SECOND},7500,60\n",
        f"plug_in,plug_out,charged_kwh\n{FIRST},12\n{SECOND},7.5\n",
        "Datum;Ankunft;Abfahrt;Bedarf (kWh)\n02.06.2025;08:00;16:00;12\n02.06.2025;15:00;06:00;7,5\n",
        f"{HEADER}2025-06-02T06:00Z,2025-06-02T14:00Z,12\n2025-06-02T13:00Z,2025-06-03T04:00Z,7.5\n",
    ],
)
def test_overlapping_stays_in_any_spelling(read, text):
    visits = read(text).visits
    assert list(to_times(visits.arrival_s, ZONE).strftime("%d %H:%M")) == ["02 08:00", "02 15:00"]
    assert (visits.departure_s - visits.arrival_s).tolist() == [8 * 3600, 15 * 3600]
    assert visits.wanted_kwh.tolist() == pytest.approx([12, 7.5])


def test_the_energy_is_optional(read):
    assert np.isnan(read(f"arrival,departure\n{FIRST}\n").visits.wanted_kwh).tolist() == [True]
    found = read(f"{HEADER}{FIRST},\n{SECOND},3\n")
    assert np.isnan(found.visits.wanted_kwh).tolist() == [True, False]
    assert "No energy is stated for 1 stay" in found.notes[0]


def test_a_column_that_is_not_understood_is_named_and_can_be_chosen(read):
    text = f"arrival,departure,x\n{FIRST},4\n"
    assert "vehicles.2.visitors.column" in read(text).notes[0]
    assert read(text, column="x").visits.wanted_kwh.tolist() == [4]


def test_two_visitors_may_come_and_go_together(read):
    assert read(f"{HEADER}{FIRST},4\n{FIRST},4\n").visits.wanted_kwh.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}{FIRST},1\n2025-06-02 09:00,,1\n", "line 3: the stay lacks its arrival or its departure"),
        (f"{HEADER}{FIRST},1\n2025-06-02 09:00,2025-06-02 08:30,1\n", "line 3: the departure is not after"),
        (f"{HEADER}{FIRST},1\n{SECOND},-1\n", "line 3: the energy wanted is negative"),
        (f"{HEADER}{FIRST},12000\n", "set vehicles.2.visitors.unit"),
        (f"departure,arrival,energy_kwh\n{FIRST},1\n", "name the file as trips"),
        ("time,load_w\n2025-06-02 08:00,3\n", "columns named arrival and departure"),
    ],
)
def test_a_faulty_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)
