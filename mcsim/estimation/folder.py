"""The folder of an estimation. Only files that an earlier estimation wrote there are ever replaced."""

import json
from collections.abc import Sequence
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import OmegaConf

from ..files import write_atomically
from ..report.appendix import estimator_configs
from ..report.folders import check_folder, named_folder
from ..report.page import PAGE_NAME, remove_page, write_document, write_tables
from ..report.spreadsheet import write_csv
from ..running.manifest import current_versions
from ..streams import digest
from .figures import illustrate

if TYPE_CHECKING:
    from .results import Estimates

RECORD_NAME = "estimation.json"
_FILES = ("estimates.csv", "factors.csv", "loadings.csv", "windows.csv", "tables.md", "tables.tex", PAGE_NAME)


def default_folder(results: "Estimates") -> Path:
    """results/runs/estimate-NAME-HASH, from the data and all that was asked."""
    sample = results.sample
    content = blake2b(sample.dataset.values.data)
    content.update(sample.factors.values.data if sample.factors else b"")
    key = digest([content.hexdigest(), sample.blocks, sample.dataset.log, _settings(results)])
    return named_folder("estimate", sample.dataset.source, key)


def check_estimation_folder(folder: Path, inputs: Sequence[Path]) -> None:
    check_folder(folder, inputs, RECORD_NAME, _FILES)


def write_folder(results: "Estimates", folder: Path, report: bool) -> None:
    check_estimation_folder(folder, results.inputs)
    record = {"log": results.dataset.log, **_settings(results), "versions": current_versions()}
    write_atomically(folder / RECORD_NAME, json.dumps(record, indent=1))
    write_csv(folder / "estimates.csv", results.estimates)
    write_csv(folder / "factors.csv", results.factors.reset_index())
    write_csv(folder / "loadings.csv", results.loadings.reset_index())
    if results.is_rolling:
        write_csv(folder / "windows.csv", results.windows)
    else:
        (folder / "windows.csv").unlink(missing_ok=True)
    document = results.document(full=True)
    if report:
        illustrations = illustrate(results, document.notes)
        settings = json.dumps(_settings(results) | {"versions": record["versions"]})
        appendix = {"Settings and versions": OmegaConf.to_yaml(json.loads(settings))}
        write_document(folder, document, illustrations, appendix)
    else:
        write_tables(folder, document)
        remove_page(folder)


def _settings(results: "Estimates") -> dict[str, Any]:
    estimators = estimator_configs(method.variant for method in results.methods)
    return results.settings.model_dump() | {"estimators": estimators}
