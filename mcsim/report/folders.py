"""Name and check the folder that a command writes about a user's panel."""

from collections.abc import Sequence
from pathlib import Path
from re import sub

from ..errors import InputError
from ..running.execution import DEFAULT_RUNS_FOLDER
from ..running.manifest import MANIFEST_NAME


def named_folder(command: str, source: str, key: str) -> Path:
    name = sub(r"[^A-Za-z0-9_]+", "-", Path(source).stem).strip("-")[:40]
    return DEFAULT_RUNS_FOLDER / "-".join(filter(None, (command, name, key[:8])))


def check_folder(folder: Path, inputs: Sequence[Path], record: str, files: Sequence[str]) -> None:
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
