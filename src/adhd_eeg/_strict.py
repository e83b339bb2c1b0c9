"""The base of every block of settings."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from adhd_eeg._errors import suggest

Block = TypeVar("Block", bound="Strict")


class Strict(BaseModel):
    """Frozen settings that refuse an unknown key and name the nearest valid one."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            problems = [
                f"unknown setting '{key}'. {suggest(str(key), cls.model_fields)}"
                for key in given
                if key not in cls.model_fields
            ]
            if problems:
                raise ValueError(" ".join(problems))
        return given


def kind_of(catalogue: Mapping[str, type[Block]], given: Any, default: str) -> Block:
    """Validate a block with the class that its `kind` names."""
    if isinstance(given, Strict) and type(given) is catalogue.get(getattr(given, "kind", "")):
        return given
    if not isinstance(given, dict | None):
        raise ValueError(f"expected a block of settings, not '{given}'.")
    block = {"kind": default, **(given or {})}
    if str(block["kind"]) not in catalogue:
        raise ValueError(
            f"unknown kind '{block['kind']}'. {suggest(str(block['kind']), catalogue)}"
        )
    return catalogue[block["kind"]].model_validate(block)


def keyed_by_kind(given: Any) -> Any:
    """Let each block's key stand for its kind, unless it names another: `{lasso: {C: 1}}`."""
    if not isinstance(given, dict):
        return given
    return {
        key: {"kind": key, **(block or {})} if isinstance(block, dict | None) else block
        for key, block in given.items()
    }


def by_kind(*classes: type[Block]) -> dict[str, type[Block]]:
    """Index classes of settings by the default of their `kind`."""
    return {block.model_fields["kind"].default: block for block in classes}


def listed(given: Any) -> Any:
    """Read `a+b` or `a b` as a list, because `kedro run --params` cannot pass one."""
    return tuple(re.split(r"[\s+;,]+", given.strip())) if isinstance(given, str) else given


Names = Annotated[tuple[str, ...], BeforeValidator(listed)]
