"""Install dgp/, estimators/ and conf/ inside the one top-level package, mcsim."""

from pathlib import Path

from setuptools import setup

ROOTS = {"mcsim": "mcsim", "mcsim.dgp": "dgp", "mcsim.estimators": "estimators", "mcsim.conf": "conf"}

setup(
    package_dir=ROOTS,
    packages=[
        ".".join((package, *marker.parent.relative_to(folder).parts))
        for package, folder in ROOTS.items()
        for marker in Path(folder).rglob("__init__.py")
    ],
    include_package_data=False,
)
