"""Whatever a file holds, the answer is a finite series or a message."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from v2hsim.core.errors import InputError

SAMPLES = {
    "load": "Datum;Von;Bis;Verbrauch [kWh];Zählerstand [kWh]\n"
    + "".join(f"29.10.2023;0{h}:00;0{h + 1}:00;0,{h + 1};7{h},5\n" for h in range(5)),
    "pv": "time,pv_ac_w\n" + "".join(f"2023-06-01T1{h}:00+02:00,{h}500.5\n" for h in range(5)),
    "prices": "timestamp,price [ct/kWh]\n" + "".join(f"{1_700_000_000 + 900 * h},2{h}\n" for h in range(5)),
    "weather": "MM DD HH ghi dhi temp\n" + "".join(f"6 1 1{h} 500 200 1{h}\n" for h in range(5)),
    "mobility": "departure,arrival,energy_kwh\n"
    + "".join(f"2023-06-0{d} 08:00,2023-06-0{d} 17:00,{d}.5\n" for d in range(1, 5)),
}
PIECES = ["", "\n", ",", ";", '"', " ", "\t", "-", ":", ".", "0", "9999", "e99", "nan", "inf", "x", "ä", "\0"]

edits = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 17, 40, 200]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(suppress_health_check=list(HealthCheck))
@given(edits)
def test_a_damaged_file_is_read_or_refused(inspect, kind, edits):
    text = SAMPLES[kind]
    for place, length, piece in edits:
        at = int(place * len(text))
        text = text[:at] + piece + text[at + length :]
    try:
        report = inspect(text.encode(), kind)
    except InputError as error:
        report = {"message": str(error)}
    assert "input.csv" in report.get("message", "input.csv")
    assert np.isfinite([value for value in report.values() if isinstance(value, float)]).all()


@pytest.mark.parametrize(
    "signature", [b"", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\x89HDF\r\n\x1a\n", b"MATLAB 5.0", b"\xff\xfe"]
)
def test_noise_is_refused(read, signature):
    with pytest.raises(InputError, match=r"input\.csv"):
        read(signature + np.random.default_rng(0).bytes(2000))
