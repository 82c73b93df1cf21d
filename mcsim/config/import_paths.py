"""Where users' modules are looked for."""

from collections.abc import Iterable
from pathlib import Path

from ..core.files import full_path


def import_paths(config_dirs: Iterable[str | Path]) -> tuple[str, ...]:
    """The current folder, each config folder and its parent."""
    given = (full_path(folder).resolve() for folder in config_dirs)
    folders = [Path.cwd(), *(path for folder in given for path in (folder, folder.parent))]
    return tuple(dict.fromkeys(map(str, folders)))
