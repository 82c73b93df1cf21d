"""Types of options that several estimators have."""

from typing import Annotated, Literal, TypeVar

from pydantic import BeforeValidator, Field

_Name = TypeVar("_Name")

Level = Annotated[float, Field(gt=0, lt=1)]
Centred = Literal["standardize", "demean"]
OneOrMore = Annotated[
    tuple[_Name, ...],
    BeforeValidator(lambda names: [names] if isinstance(names, str) else names),
    Field(min_length=1),
]
