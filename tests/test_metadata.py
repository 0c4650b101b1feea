import re
from configparser import ConfigParser
from pathlib import Path

import v2hsim

ROOT = Path(__file__).parents[1]


def test_the_citation_and_the_licence_agree_with_the_package():
    (setup := ConfigParser()).read(ROOT / "setup.cfg", "utf-8")
    package, citation = setup["metadata"], (ROOT / "CITATION.cff").read_text("utf-8")
    cited = dict(re.findall(r"^([\w-]+): (.+)", citation, re.MULTILINE))
    assert package["version"] == "attr: v2hsim.__version__" and cited["version"] == v2hsim.__version__
    assert (cited["license"], cited["abstract"]) == (package["license"], package["description"])
    assert f"authors:\n  - name: {package['author']}\n" in citation
    licence = (ROOT / package["license_files"]).read_text("utf-8")
    assert licence.startswith(f"{package['license']} License\n\nCopyright (c) 2026 {package['author']}\n")
