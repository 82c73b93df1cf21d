"""Monte Carlo studies of factor models."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .advice import Advice, advise
    from .api import load, merge, replay, reproduce, run
    from .errors import InputError, McsimError, McsimWarning, NotApplicable, RunError
    from .estimation import Estimates, estimate
    from .options import Options
    from .outcomes import Estimate, HypothesisTest, Selection, Statistic
    from .panel import Panel
    from .results import Results, ResultSet
    from .streams import Streams

# In a checkout, dgp/, estimators/ and conf/ lie beside this package instead of inside it.
_checkout = Path(__file__).resolve().parent.parent
if not Path(__file__).with_name("conf").is_dir() and (_checkout / "conf" / "config.yaml").is_file():
    __path__.append(str(_checkout))

__all__ = [
    "Advice",
    "Estimate",
    "Estimates",
    "HypothesisTest",
    "InputError",
    "McsimError",
    "McsimWarning",
    "NotApplicable",
    "Options",
    "Panel",
    "ResultSet",
    "Results",
    "RunError",
    "Selection",
    "Statistic",
    "Streams",
    "advise",
    "estimate",
    "load",
    "merge",
    "replay",
    "reproduce",
    "run",
]

# Lightest first: names load on first use, so that `mcsim --help` and workers start quickly.
_PUBLIC_MODULES = (
    "errors",
    "options",
    "outcomes",
    "streams",
    "panel",
    "results",
    "api",
    "estimation",
    "advice",
)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("factor-mcsim")
    if name in __all__:
        for module_name in _PUBLIC_MODULES:
            module = import_module(f".{module_name}", __name__)
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'mcsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
