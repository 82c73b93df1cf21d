"""`python -m mcsim.data.example [FOLDER]` writes the example's files."""

import sys
from pathlib import Path

from . import write_example

write_example(Path(*sys.argv[1:2]))
