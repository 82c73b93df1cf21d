"""Build the plan of a study from its config and overrides."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import ValidationError

from ..errors import InputError, unknown_name
from ..limits import MAX_VARIANTS
from ..options import explain
from ..plan import Plan, extend_import_path
from ..protocols import Estimator
from ..streams import digest
from ..study import Cell, Settings, Study, Variant
from .checks import check_plan
from .components import Resolver, short_name
from .grid import expand_grid, select_cells
from .layers import Layered, layer
from .overrides import Override
from .printed import read_printed


def build_plan(
    resolver: Resolver, overrides: Sequence[Override], only: Mapping[str, Sequence[Any]] | None = None
) -> Plan:
    """Resolve and check a study. Raises InputError for anything that can be found out without simulating."""
    catalog = resolver.catalog
    extend_import_path(catalog.import_paths)
    layered = layer(catalog, overrides)
    config = layered.config
    for key in ("dgp", "grid", "estimator", "estimator_grid", "paper"):
        if not isinstance(config[key], dict):
            raise InputError(f"{key}={config[key]!r} is not allowed: it should be a mapping.")
    try:
        settings = Settings(**{key: config[key] for key in Settings.model_fields})
    except ValidationError as error:
        raise explain(error) from error

    cells = select_cells(_cells(resolver, layered), only or {})
    variants, cells = _variants(resolver, layered, cells)
    printed_file = catalog.printed_file(layered.study) if layered.study else None
    changed = [str(o) for o in overrides if o.key.split(".")[0] in ("dgp", "estimator", "grid")]
    notes = [f"Changed from the paper's settings: {' '.join(changed)}."] if printed_file and changed else []
    study = Study(
        **dict(settings.model_copy(update={"notes": (*settings.notes, *notes)})),
        name=layered.study or cells[0].dgp.name,
        cells=tuple(cells),
        estimators=tuple(variants),
        printed=read_printed(printed_file, config["paper"]) if printed_file else (),
        import_paths=catalog.import_paths,
    )
    plan = Plan(study, resolver.objects)
    check_plan(plan)
    return plan


def _cells(resolver: Resolver, layered: Layered) -> list[Cell]:
    overridden = layered.design_overrides
    designs = overridden.get("_base_", ())
    base = {key: value for key, value in layered.config["dgp"].items() if key not in overridden}
    cells = {}
    for point in expand_grid(layered.config["grid"], overridden):
        node = resolver.with_base("dgp", base | point.params)
        if "_target_" not in node and not node.get("_base_"):
            known = ", ".join(resolver.catalog.names("dgp"))
            raise InputError(f"Choose a design with dgp=NAME ({known}), or a study with study=NAME.")
        name = str(node.get("_base_") or "")
        if not name or "." in name:
            name = short_name(str(node.get("_target_")))
        design, configured = resolver.resolve(name, _interpolated(node, None, "dgp"), "dgp")
        levels = ({"dgp": name} if len(designs) > 1 else {}) | point.levels
        cell = Cell(dgp=design, stream_key=resolver.stream_key(design, configured), levels=levels)
        cells[digest(cell.model_dump())] = cell
    return list(cells.values())


def _variants(resolver: Resolver, layered: Layered, cells: list[Cell]) -> tuple[list[Variant], list[Cell]]:
    """Every estimator at every point of its sweep, and the cells with what is interpolated from them."""
    variants: list[Variant] = []
    per_cell: list[dict[str, dict[str, Any]]] = [{} for _ in cells]
    for name, (node, axes) in _estimator_nodes(resolver, layered).items():
        key = f"estimator.{name}"
        if len(variants) + prod(map(len, axes.values())) > MAX_VARIANTS:
            raise InputError(
                f"{key}: a study takes at most {MAX_VARIANTS} estimators, counting swept values."
            )
        for values in product(*axes.values()):
            chosen = dict(zip(axes, values, strict=True))
            point = node | chosen
            linked = {parameter: value for parameter, value in point.items() if "${" in str(value)}
            component, function = resolver.resolve(name, _interpolated(point, cells[0], key), key)
            variant = Variant(
                **dict(component.model_copy(update={"params": component.params | linked})),
                swept={parameter: value for parameter, value in chosen.items() if len(axes[parameter]) > 1},
                labels=Estimator(function).labels,
            )
            variants.append(variant)
            for cell, params in zip(cells if linked else (), per_cell, strict=False):
                resolved = _interpolated(point, cell, key)
                params[variant.source] = {parameter: resolved[parameter] for parameter in linked}
    return variants, [
        cell.model_copy(update={"estimator_params": params})
        for cell, params in zip(cells, per_cell, strict=True)
    ]


def _estimator_nodes(
    resolver: Resolver, layered: Layered
) -> dict[str, tuple[dict[str, Any], dict[str, list[Any]]]]:
    """By name, each chosen estimator's config and the values of its swept or overridden parameters."""
    config = layered.config
    entries = config["estimators"] if isinstance(config["estimators"], list) else [config["estimators"]]
    if not entries:
        known = ", ".join(resolver.catalog.names("estimator"))
        raise InputError(f"Choose estimators with estimators=[NAME,...] ({known}).")
    overrides = dict(layered.estimator_overrides)
    nodes = {}
    for entry in map(str, entries):
        name = short_name(entry)
        if name in nodes:
            raise InputError(f"estimators: '{name}' is given twice.")
        node = dict(config["estimator"].get(name) or {})
        axes = {}
        given = {**overrides.pop(entry, {}), **overrides.pop(name, {})}
        for parameter, values in ((config["estimator_grid"].get(name) or {}) | given).items():
            if not isinstance(values, list | tuple):
                raise InputError(f"estimator_grid.{name}.{parameter}={values!r} should be a list of values.")
            node.pop(parameter, None)
            if parameter in ("_target_", "_base_"):
                node[parameter] = Override(f"estimator.{name}.{parameter}", tuple(values)).value
            elif values:
                axes[parameter] = list({digest(value): value for value in values}.values())
        if "_target_" not in node:
            node.setdefault("_base_", entry)
        nodes[name] = resolver.with_base("estimator", node), axes
    for name in overrides:
        raise unknown_name("estimator of this study", name, nodes)
    return nodes


def _interpolated(node: dict[str, Any], cell: Cell | None, key: str) -> dict[str, Any]:
    """Resolve `${dgp.NAME}` and OmegaConf's other interpolations in a design's or an estimator's node."""
    if "${" not in str(node):
        return node
    group = "estimator" if cell else "dgp"
    try:
        root = OmegaConf.create({"dgp": cell.dgp.params if cell else {}} | {group: node})
        return cast(dict[str, Any], OmegaConf.to_container(root[group], resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(f"{key}: {str(error).splitlines()[0]}") from error
