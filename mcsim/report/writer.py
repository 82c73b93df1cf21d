"""Write the files that are derived from a run's outcomes."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

from .appendix import run_appendix
from .document import Document
from .figures import illustrate
from .page import remove_page, write_document, write_tables
from .spreadsheet import write_csv

if TYPE_CHECKING:
    from ..results import Results


def write_report(results: "Results", document: Document, *, figures: bool = True) -> None:
    """Write the CSV files and tables and, with `figures`, the figures and report.html.

    Without `figures`, an earlier page and its figures are kept only if the numbers are still the same.
    """
    before = _checksums(results.path)
    _write_frames(results)
    if not figures:
        write_tables(results.path, document)
        if _checksums(results.path) != before:
            remove_page(results.path)
        return
    illustrations, problems = illustrate(results)
    document = replace(document, notes=[*document.notes, *problems])
    write_document(results.path, document, illustrations, run_appendix(results.store.manifest))


def _checksums(folder: Path) -> list[int]:
    paths = (folder / "summary.csv", folder / "comparison.csv")
    return [crc32(path.read_bytes()) for path in paths if path.is_file()]


def _write_frames(results: "Results") -> None:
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
