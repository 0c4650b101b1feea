"""Three synthetic days as plain input files."""

import numpy as np
import pandas as pd

FILES = "--load load.csv --pv pv.csv --mobility trips.csv"
HOUSE = "--load load.csv --pv pv.csv"


def frames():
    rng = np.random.default_rng(1)
    time = pd.date_range("2025-05-30", periods=3 * 1440, freq="min", tz="Europe/Berlin", name="time")
    hour = np.asarray(time.hour + time.minute / 60)
    sun = np.maximum(np.cos((hour - 13) / 15 * np.pi), 0) ** 2
    load_w = 250 + rng.exponential(150, len(time)) + 2000 * (rng.random(len(time)) < 0.04)
    weather = {"ghi_w_m2": 800 * sun, "dhi_w_m2": 200 * sun, "temp_air_c": 12 + 10 * sun}
    price = 0.09 + 0.05 * np.cos((hour - 19) / 6 * np.pi) - 0.1 * sun
    return {
        "load": pd.DataFrame({"load_w": load_w.round()}, time),
        "pv": pd.DataFrame({"pv_dc_w_per_kwp": (sun * rng.uniform(300, 800, len(time))).round(1)}, time),
        "weather": pd.DataFrame(weather, time).resample("h").mean().round(1),
        "prices": pd.DataFrame({"price_eur_per_kwh": price}, time).resample("h").mean().round(4),
    }


def trips(delay_h=0):
    departure = pd.to_datetime(["2025-05-30 07:00", "2025-05-31 15:00", "2025-06-01 09:00"])
    departure = departure.tz_localize("Europe/Berlin") + pd.Timedelta(hours=delay_h)
    arrival = departure + pd.to_timedelta([8, 3, 2], "h")
    return pd.DataFrame(
        {"departure": departure, "arrival": arrival, "energy_kwh": [12.0, 5.0 + delay_h, 20.0]}
    )


def write_inputs(folder):
    for kind, frame in frames().items():
        frame.to_csv(folder / f"{kind}.csv")
    trips().to_csv(folder / "trips.csv", index=False)
    (folder / "cars").mkdir()
    for number in range(4):
        trips(number).to_csv(folder / "cars" / f"car_{number}.csv", index=False)


FLEET = f"fleet.toml {HOUSE}"
ODD_NAME = "=<b>$x$ {ü}"
"""A vehicle's name that a spreadsheet, a browser and Matplotlib would each take for more than text."""


def write_fleet(folder):
    """Two cars and visitors on two charge points, beside the files of `write_inputs`."""
    (folder / "fleet.toml").write_text(
        f"""
        charging.points = 2

        [[vehicles]]
        name = "{ODD_NAME}"
        trips = "trips.csv"

        [[vehicles]]
        name = "van"
        strategy = "solar"
        vehicle.preset = "van"
        wallbox.preset = "ac"
        trips = "cars/car_2.csv"

        [[vehicles]]
        name = "guests"
        wallbox.preset = "ac"
        visitors = {{ per_day = 3, days = "Mon-Sun" }}
        """,
        "utf-8",
    )
