import pandas as pd
import pytest

from v2hsim.core.errors import InputError

PLAIN = """
    departure,arrival,energy_kwh
    2024-05-21 08:00,2024-05-21 09:00,4
    2024-05-21 23:30,2024-05-22 00:30,2.5
"""
LAYOUTS = {
    "plain": PLAIN,
    "month names": """
        departure,arrival,SOE
        21-May-2024 08:00:00,21-May-2024 09:00:00,4
        21-May-2024 23:30:00,22-May-2024 00:30:00,2.5
    """,
    "one date, newest first": """
        Fahrtenbuch
        Datum;Abfahrt;Ankunft;Verbrauch (Wh);Verbrauch (kWh/100km);Zweck
        21.05.2024;23:30;00:30;2500;17,1;privat
        21.05.2024;08:00;09:00;4000;18,2;Arbeit
        Summe;;;6500;;
    """,
    "days as a spreadsheet counts them": """
        departure,arrival,energy_kwh
        45433.333333,45433.375,4
        45433.979167,45434.020833,2.5
    """,
    "legs": """
        start,end,origin,destination,energy_kwh
        2024-05-21 08:00,2024-05-21 08:20,home,shop,1
        2024-05-21 08:40,2024-05-21 09:00,shop,home,3
        2024-05-21 23:30,2024-05-22 00:30,home,home,2.5
    """,
    "states, with charging on the way": """
        timestamp,location,energy
        2024-05-21 00:00,home,7
        2024-05-21 08:00,driving,-1
        2024-05-21 08:15,work,20
        2024-05-21 08:45,driving,-3
        2024-05-21 09:00,home,0
        2024-05-21 23:30,driving,-2.5
        2024-05-22 00:30,home,0
    """,
}


def seconds(*times):
    return [pd.Timestamp(f"2024-05-{time}+02:00").timestamp() for time in times]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(read, layout):
    trips = read(LAYOUTS[layout], "mobility").trips
    assert trips.departure_s.tolist() == seconds("21 08:00", "21 23:30")
    assert trips.arrival_s.tolist() == seconds("21 09:00", "22 00:30")
    assert (trips.energy_kwh.tolist(), trips.distance_km) == ([4, 2.5], None)


def test_a_state_for_each_quarter_of_an_hour(inspect):
    states = ["home,0,0", "driving,10,2", "workplace,0,0", "driving,12,2.5", "home,0,0", "driving,5,1"]
    rows = "".join(
        f"2024-05-21 0{n // 4}:{n % 4 * 15:02}:00,{n / 4},{state}\n" for n, state in enumerate(states)
    )
    report = inspect("date,hh,state,distance,consumption\n" + rows, "mobility")
    assert (report["trips"], report["energy_kwh"], report["distance_km"]) == (2, 5.5, 27)
    assert report["home_share"] == pytest.approx(2 / 6)


def test_a_trip_in_the_skipped_hour_shows_that_there_is_no_summer_time(read):
    reading = read("departure,arrival,energy_kwh\n2024-03-31 02:30,2024-03-31 03:15,4", "mobility")
    assert (reading.trips.arrival_s - reading.trips.departure_s).tolist() == [45 * 60]
    assert "without summer time" in reading.notes[0]


def test_distance_alone(read):
    reading = read(PLAIN.replace("energy_kwh", "distance_km"), "mobility")
    assert (reading.trips.energy_kwh, reading.trips.distance_km.tolist(), reading.notes) == (
        None,
        [4, 2.5],
        (),
    )


def test_a_generated_file_says_what_it_was_made_for(read):
    frame = pd.DataFrame(
        {"departure": [pd.Timestamp("2024-05-21 08:00")], "arrival": [pd.Timestamp("2024-05-21 09:00")]}
    )
    frame = frame.assign(
        energy_kwh=4, distance_km=20, vehicle="large", household="retiree", source="synthetic"
    )
    for source in (frame, frame.to_csv(index=False)):
        trips = read(source, "mobility").trips
        assert (trips.vehicle, trips.household, trips.synthetic) == ("large", "retiree", True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("21 23:30", "21 08:30", "line 3: the trip overlaps that in line 2"),
        ("21 09:00", "21 07:00", "line 2: the arrival is not after the departure"),
        (",2.5", ",", "line 3: the trip's energy is missing"),
        (",2.5", ",-2.5", "line 3: the trip's energy is negative"),
        (",2.5", ",much", 'line 3: "much"'),
        ("2024-05-21 09:00", "", "line 2: the trip lacks"),
        ("2024-05-21 08:00", "soon", 'line 2: "soon"'),
        ("2024-05-21 23:30", "soon", 'line 3: "soon"'),
        ("energy_kwh", "passengers", "no energy or distance"),
        ("departure,arrival", "a,b", "departure and arrival"),
        (PLAIN[PLAIN.index("2024") :], "", "empty"),
    ],
)
def test_fault(read, old, new, message):
    with pytest.raises(InputError, match=rf"input\.csv.*{message}"):
        read(PLAIN.replace(old, new), "mobility")
