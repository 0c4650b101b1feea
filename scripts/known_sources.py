"""The manual's page of known sources, from their table."""

from v2hsim.inputs.readers.known import KNOWN_SOURCES
from v2hsim.inputs.readers.known_source import KnownSource

_INTRODUCTION = """# Known sources

A file from one of these sources is recognised by its header, also after a spreadsheet has saved it again,
and is read by that source's conventions. `v2hsim inspect` names the source. Your
[settings](input-formats.md#settings) and what the file itself states count first. An empty cell below leaves
the matter to the [general reader](input-formats.md#how-a-series-is-understood).

Few operators publish their format, so many entries rest on public exports and on other projects' parsers.
Compare the total that `inspect` prints with the portal's."""


def row(source: KnownSource) -> str:
    zones = source.timezone if isinstance(source.timezone, str) else " or ".join(source.timezone)
    zone = "the file's offset" if source.utc_offset else zones
    cells = source.name, ", ".join(source.units), zone, source.label or "", source.remark, source.document
    return f"| {' | '.join(cells)} |"


def page() -> str:
    lines = [_INTRODUCTION]
    for topic, sources in KNOWN_SOURCES.items():
        lines += [
            "",
            f"## {topic}",
            "",
            "| source | unit | time zone | times mark | remarks | according to |",
        ]
        lines += ["|---" * 6 + "|", *map(row, sources)]
    return "\n".join(lines) + "\n"
