"""Known sources of data from PV inverters and wallboxes. Their clocks are those of the site."""

from v2hsim.inputs.readers.known import layouts
from v2hsim.inputs.readers.known_source import KnownSource, in_one_line

_IMPORT_SCRIPTS = "Exports in P. Vorgers's Home-Assistant-Import-Energy-Data"
_SMA_SERIES = "pv erzeugung|gesamtverbrauch|netzbezug|leistung|generation|total consumption|supply|power"

SOURCES = (
    KnownSource(
        "Enphase Enlighten",
        (in_one_line("date time", "(energy|power) (produced|consumed) k?wh?"),),
        _IMPORT_SCRIPTS,
        {"pv": "^(energy|power) produced", "load": "^(energy|power) consumed"},
        units=("Wh AC",),
        date_order="mdy",
        label="start",
        has_whole_watts=True,
    ),
    KnownSource(
        "SolarEdge",
        (r"\btimeunit\b", r"\bvalues\b"),
        _IMPORT_SCRIPTS,
        {"pv": ("^production value", "^value$"), "load": "^consumption value", "category": "^type$"},
        label="start",
        remark="The JSON of its monitoring API: energy, power, and the details of each.",
    ),
    KnownSource(
        "SMA inverter, Sunny Explorer or SBFspot",
        (r"^version csv\d tool",),
        _IMPORT_SCRIPTS,
        {"pv": (r"^.*\b(leistung|power) analog", r"^.*\b(gesamtertrag|total yield) counter")},
        label="end",
        remark="Several inverters are added.",
    ),
    KnownSource(
        "SMA Sunny Portal",
        (rf"({_SMA_SERIES}) (mittelwerte|mean values) k?w\b|^export utc date",),
        "Exports in Alfa-Soft/SMA-Tools",
        {
            "pv": "^(pv erzeugung|pv (power )?generation)",
            "load": "^(gesamtverbrauch|total consumption)",
        },
        label="end",
        has_whole_watts=True,
        reader=layouts.read_sunny_portal,
        remark="A day's energy balance has its date only in the file's name.",
    ),
    KnownSource(
        "Fronius Solar.web",
        ("^(datum und uhrzeit|date and time)", r"^(dd mm|mm dd) yyyy( hh mm)? k?wh?\b"),
        "Descriptions of its reports, which do not tell the label",
        {
            "pv": ("^(gesamt erzeugung|total production|pv produ[ck]tion)", "^(gesamtanlage|total system)"),
            "load": "^(gesamt verbrauch|total consumption|verbrauch|consumption)",
        },
    ),
    KnownSource(
        "evcc",
        (r"\b(ladepunkt kennung fahrzeug|charging point identifier vehicle|loadpoint)\b",),
        "evcc's `core/session/session.go`",
        lists_sessions=True,
        remark="CSV in English or German, or JSON. See [charging logs](input-formats.md#trips).",
    ),
)
