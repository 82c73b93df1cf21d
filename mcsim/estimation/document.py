"""What the report of an estimation says: what was read and done, the tables, and what did not work."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..data.dataset import counted, some
from ..data.fred import OUTLIER_RANGES, outlyingness
from ..report.document import Document, Failure
from .tables import panel_tables, rolling_tables

if TYPE_CHECKING:
    from .results import Estimates


def build_document(results: "Estimates", full: bool) -> Document:
    tables = rolling_tables(results, full) if results.is_rolling else panel_tables(results, full)
    return Document(
        f"Factors in {results.dataset.source}",
        [
            *results.dataset.log,
            *_outliers(results),
            *_windows(results),
            *_missing_cells(results),
            _scaling(results),
        ],
        [table for table in tables if table.rows],
        [*_problems(results, "inapplicable", "Not applicable"), *_components(results)],
        [Failure(line, "") for line in _problems(results, "failure", "Failed")],
    )


def _outliers(results: "Estimates") -> Iterator[str]:
    dataset = results.dataset
    distances = outlyingness(dataset.values)
    count = int((distances > OUTLIER_RANGES).sum())
    if count and not any(line.startswith("Removed") for line in dataset.log):
        row, column = np.unravel_index(distances.argmax(), distances.shape)
        yield (
            f"Kept {counted(count, 'value')} over {OUTLIER_RANGES} interquartile ranges from their series' median, "
            f"the farthest {dataset.values[row, column]:.4g} ({dataset.names[column]}, {dataset.dates[row]}); "
            "--outliers removes them."
        )


def _windows(results: "Estimates") -> Iterator[str]:
    if not results.is_rolling:
        return
    windows, settings = results.windows, results.settings
    unused = int((results.dataset.dates > windows["end"].iloc[-1]).sum())
    yield (
        f"Estimated on {counted(len(windows), 'window')} of {settings.window} dates, "
        f"{settings.step or settings.window} apart, with {_range(windows['n'].tolist())} series in each."
        + (f" No window reaches the last {counted(unused, 'date')}." if unused else "")
    )


def _missing_cells(results: "Estimates") -> Iterator[str]:
    windows = results.windows
    if not windows["missing_cells"].any():
        return
    applied = set(results.records["source"])
    names = {
        missing: ", ".join(
            dict.fromkeys(
                m.variant.name
                for m in results.methods
                if m.missing == missing and m.variant.source in applied
            )
        )
        for missing in ("complete", "native")
    }
    if results.is_rolling:
        yield "Missing cells were filled by the EM algorithm, within each window."
    else:
        yield from results.analysed[0].filling
    if names["complete"]:
        yield f"These use only the {_range(windows['complete'].tolist())} complete series instead: {names['complete']}."
    if names["native"]:
        yield f"These handle missing cells themselves: {names['native']}."


def _scaling(results: "Estimates") -> str:
    applied = set(results.records["source"])
    by_scaling: dict[str, list[str]] = {}
    for method in results.methods:
        if method.variant.source in applied:
            by_scaling.setdefault(str(method.variant.params.get("scaling", "")), []).append(
                method.variant.source
            )
    sentences = ["Scaling: each series is standardised for the principal components"]
    if standardised := by_scaling.pop("standardize", None):
        sentences[0] += " and for " + (", ".join(standardised) if by_scaling else "every estimator")
    sentences += [f"{scaling or 'as read'} for {', '.join(names)}" for scaling, names in by_scaling.items()]
    return "; ".join(sentences) + "."


def _problems(results: "Estimates", kind: str, heading: str) -> Iterator[str]:
    """A line for each reason, with the estimators that give it. Of an estimator's windows, the first speaks."""
    problems = results.problems[results.problems["kind"] == kind]
    by_message: dict[str, list[str]] = {}
    for estimator, rows in problems.groupby("estimator", sort=False):
        count, total = rows["window"].nunique(), len(results.analysed)
        part = f" in {count} of {total} windows" if count < total else ""
        by_message.setdefault(rows["message"].iloc[0], []).append(f"{estimator}{part}")
    for message, names in by_message.items():
        yield f"{heading}: {some(names, 12)}: {message.rstrip('.')}.{_hint(results, message)}"


def _hint(results: "Estimates", message: str) -> str:
    """The flag that would make an estimator applicable."""
    if "observed factors" in message and results.sample.factors is None:
        return " Give --factors FILE."
    if "short panels" in message and not results.is_rolling:
        return " Give --window, or --from and --to."
    return " Give a smaller kmax=N." if message.startswith("kmax") else ""


def _components(results: "Estimates") -> Iterator[str]:
    counts = _range([window.factors.shape[1] for window in results.analysed])
    yield (
        f"The estimated factors and loadings are those of {counts} principal component{'s' * (counts != '1')}, "
        f"{results.analysed[0].chosen_by}; --components sets their number."
    )


def _range(counts: list[int]) -> str:
    return f"{min(counts):,}" if min(counts) == max(counts) else f"{min(counts):,} to {max(counts):,}"
