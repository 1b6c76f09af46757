"""What every part of the spec shares."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _as_text(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) else value


def as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


# TOML lets a user write 1 or true where we want the level "1" or the expression "true".
Text = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Texts = Annotated[list[Text], BeforeValidator(as_list)]
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Share = Annotated[float, Field(strict=True, ge=0, lt=1)]

# The keys that several sections have.
Confidence = Annotated[float, Field(strict=True, gt=0, lt=1)]
Inflation = Annotated[float, Field(strict=True, gt=-1, le=100)]
LossRatio = Annotated[float, Field(strict=True, gt=0, le=5)]
Seed = Annotated[int, Field(strict=True, ge=0)]
TweediePower = Annotated[float, Field(strict=True, gt=1, lt=2)]


class Section(BaseModel):
    """A table of the spec. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
