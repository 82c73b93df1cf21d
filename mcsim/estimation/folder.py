"""The folder of an estimation. Only files that an earlier estimation wrote there are ever replaced."""

import json
from collections.abc import Sequence
from hashlib import blake2b
from pathlib import Path
from re import sub
from typing import TYPE_CHECKING, Any

from omegaconf import OmegaConf

from ..errors import InputError
from ..files import write_atomically
from ..report.page import PAGE_NAME, remove_page, write_document, write_tables
from ..report.spreadsheet import write_csv
from ..running.execution import DEFAULT_RUNS_FOLDER
from ..running.manifest import MANIFEST_NAME, current_versions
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


def named_folder(command: str, source: str, key: str) -> Path:
    name = sub(r"[^A-Za-z0-9_]+", "-", Path(source).stem).strip("-")[:40]
    return DEFAULT_RUNS_FOLDER / "-".join(filter(None, (command, name, key[:8])))


def check_folder(
    folder: Path, inputs: Sequence[Path], record: str = RECORD_NAME, files: Sequence[str] = _FILES
) -> None:
    """Refuse a folder in which `files` would replace an input, or anything without our `record` beside it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file; name a folder.")
    sources = {path.resolve() for path in inputs}
    is_ours = (folder / record).is_file()
    for path in (folder / name for name in (MANIFEST_NAME, *files, "figures")):
        if path.resolve() in sources or (path.exists() and not is_ours):
            raise InputError(
                f"--out {folder} already holds {path.name}, which must not be replaced. Name another folder."
            )


def write_folder(results: "Estimates", folder: Path, report: bool) -> None:
    check_folder(folder, results.inputs)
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
    variants = (method.variant for method in results.methods)
    return results.settings.model_dump() | {
        "estimators": {variant.source: {"_target_": variant.target, **variant.params} for variant in variants}
    }
