"""Reading platforms, gains and scenarios, by shipped name or by path."""

from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from hingecopter.errors import InputError
from hingecopter.model.gains import Gains
from hingecopter.model.platform import Platform
from hingecopter.model.scenario import Scenario
from hingecopter.resources import config_dir

ModelT = TypeVar("ModelT", bound=BaseModel)


def locate(name: str | Path, kind: str, beside: Path | None = None) -> Path:
    """The file for a path, or for a name shipped in config/<kind>."""
    for path in ((beside or Path()) / name, config_dir() / kind / f"{name}.yaml"):
        if path.is_file():
            return path
    raise InputError(f"{name}: no such file, and none of that name in the shipped {kind}")


def validate(schema: type[ModelT], data: Any, source: str) -> ModelT:
    """Check data against a schema; an error names the source, the key and the cause."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{source}: {error}") from None


def load(schema: type[ModelT], path: Path) -> ModelT:
    """Read and check one YAML file."""
    return validate(schema, yaml.safe_load(path.read_text()), str(path))


def load_platform(name: str | Path, beside: Path | None = None) -> Platform:
    """Read a platform file."""
    return load(Platform, locate(name, "platforms", beside))


def load_gains(name: str | Path, beside: Path | None = None) -> Gains:
    """Read a gains file."""
    return load(Gains, locate(name, "gains", beside))


def load_scenario(name: str | Path) -> Scenario:
    """Read a scenario and every file that it names."""
    path = locate(name, "scenarios")
    data = {"platform": "paper", **yaml.safe_load(path.read_text())}
    for key, loader in (("platform", load_platform), ("gains", load_gains)):
        if isinstance(data.get(key), str):
            data[key] = loader(data[key], path.parent)
    return validate(Scenario, data, str(path))
