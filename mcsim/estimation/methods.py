"""Choose the estimators, and apply each to a sample so that none can stop another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast, get_args

from ..config.components import Resolver
from ..config.estimators import build_estimators
from ..config.overrides import Override, refuse_repeats
from ..errors import InputError, unknown_name
from ..plan import Target
from ..protocols import Estimator
from ..running.worker import JobEstimator, TaggedNumbers, apply_estimator, error_row
from ..streams import Stream
from ..study import Variant
from .sample import Missing, Sample

KEYS = ("estimators", "estimator", "kmax", "seed")


@dataclass(frozen=True)
class Method:
    """A configured estimator, and the variant that names it."""

    variant: Variant
    function: Target

    @property
    def missing(self) -> Missing:
        return cast(Missing, getattr(self.function, "missing", "impute"))

    def apply(self, sample: Sample, seed: int) -> list[TaggedNumbers]:
        """All that the estimator has to report, or else the one row that says why it has nothing."""
        name, source = self.variant.name, self.variant.source
        entry = JobEstimator(name, source, Estimator(getattr(self.function, "details", self.function)))
        # Every window has the same stream, so it gives what its dates alone would.
        make_rng = partial(Stream.keyed(seed, "data", f"estimator:{name}").generator, 0, 0)
        try:
            Estimator(self.function).check(*sample.size(self.missing))
            return apply_estimator(entry, sample.panel(self.missing), make_rng)
        except (Exception, SystemExit) as error:
            return [error_row(source, error)]


def choose_methods(resolver: Resolver, overrides: Sequence[Override]) -> list[Method]:
    """The estimators that the overrides name, or else all. `kmax` reaches each that has such an option."""
    refuse_repeats(overrides)
    for override in overrides:
        if override.key.split(".")[0] not in KEYS:
            raise unknown_name("key", override.key, (*KEYS[:1], "estimator.NAME.PARAMETER", *KEYS[2:]))
    by_key = {override.key: override for override in overrides if override.key != "seed"}
    kmax = by_key.pop("kmax", None)
    names = sorted(resolver.catalog.names("estimator"), key=lambda name: name != "bai_ng")
    by_key.setdefault("estimators", Override("estimators", (names,)))
    built = build_estimators(resolver, list(by_key.values()))
    if kmax is not None:
        for key in (f"estimator.{variant.name}.kmax" for variant, _ in built if "kmax" in variant.params):
            by_key.setdefault(key, Override(key, kmax.values))
        built = build_estimators(resolver, list(by_key.values()))
    methods = [Method(variant, function) for variant, function in built]
    for method in methods:
        if method.missing not in get_args(Missing):
            raise InputError(
                f"estimator.{method.variant.name}: its attribute `missing` is {method.missing!r}, "
                f"but should be one of {', '.join(get_args(Missing))}."
            )
    return methods
