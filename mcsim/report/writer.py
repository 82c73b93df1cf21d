"""Write the files that are derived from a run's outcomes."""

from typing import TYPE_CHECKING

from ..files import write_atomically
from .document import Document
from .markdown import as_markdown
from .spreadsheet import write_csv

if TYPE_CHECKING:
    from ..results import Results


def write_report(results: "Results", document: Document, *, figures: bool = True) -> None:
    """Write the CSV files and tables and, with `figures`, the figures and report.html."""
    frames = {
        "comparison": results.comparison,
        "failures": results.failures,
        "not_applicable": results.not_applicable,
        "timings": results.timings,
        "ranking": results.ranking if results.study.rank else None,
        "paired": results.paired if results.study.rank else None,
    }
    write_csv(results.path / "summary.csv", results.summary)
    for name, frame in frames.items():
        path = results.path / f"{name}.csv"
        if frame is None or frame.empty:
            path.unlink(missing_ok=True)
        else:
            write_csv(path, frame)
    write_atomically(results.path / "tables.md", as_markdown(document))
