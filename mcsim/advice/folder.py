"""The folder of the advice. Only files that earlier advice wrote there are ever replaced."""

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

if TYPE_CHECKING:
    from .results import Advice

RECORD_NAME = "advice.json"
_FILES = ("hit_rates.csv", "candidates.csv", "fit.csv", "tables.md", "tables.tex", PAGE_NAME)


def default_folder(advice: "Advice") -> Path:
    """results/runs/advise-NAME-HASH, from the data and all that was asked."""
    content = blake2b(advice.dataset.values.data).hexdigest()
    return named_folder("advise", advice.dataset.source, digest([content, _settings(advice)]))


def check_advice_folder(folder: Path, inputs: Sequence[Path]) -> None:
    check_folder(folder, inputs, RECORD_NAME, _FILES)


def write_folder(advice: "Advice", folder: Path, report: bool) -> None:
    check_advice_folder(folder, advice.inputs)
    settings = _settings(advice) | {"versions": current_versions()}
    conclusion = {
        name: getattr(advice, name) for name in ("status", "k", "best_k", "trusted", "recommendation")
    }
    record = conclusion | {"log": advice.dataset.log} | settings
    write_atomically(folder / RECORD_NAME, json.dumps(record, indent=1))
    write_csv(folder / "hit_rates.csv", advice.summary)
    write_csv(folder / "candidates.csv", advice.candidates)
    write_csv(folder / "fit.csv", advice.fit)
    if report:
        appendix = {"Settings and versions": OmegaConf.to_yaml(settings)}
        write_document(folder, advice.document(), advice.figures(), appendix)
    else:
        write_tables(folder, advice.document())
        remove_page(folder)


def _settings(advice: "Advice") -> dict[str, Any]:
    estimators = estimator_configs(advice.variants)
    return {"reps": advice.laboratory.reps, "seed": advice.laboratory.seed, "estimators": estimators}
