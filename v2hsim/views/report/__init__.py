"""The report: one HTML file that needs nothing else."""

from pathlib import Path

from v2hsim.core.errors import InputError
from v2hsim.core.files import check_writable, replacing
from v2hsim.views.view import View


def check_path(path: str | Path, overwrite: bool) -> Path:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, and {path} is not named as one. End it in .html.")
    return check_writable(path, overwrite)


def write_report(view: View, path: Path) -> None:
    """Write the report to a `path` that `check_path` has passed."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from v2hsim.views.report.content import contents

    templates = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html").render(contents(view))
    with replacing(path) as draft:
        # A file's name need not be valid Unicode.
        draft.write_text(page, "utf-8", errors="replace")
