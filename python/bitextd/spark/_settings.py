"""The job's settings, and the core that each process opens with them."""

import functools
import os
import tomllib
from collections.abc import Sequence
from typing import Any

from .._arguments import settings_as_json, with_dotted_keys
from .._native import NativeJob
from .._scorer import Scorer
from ._messages import UsageError

# One file of settings serves the daemon and the job, which has no use for these.
_DAEMON_SECTIONS = {"daemon", "http", "kafka", "log", "pages", "topics"}
# An executor has a working directory of its own, so it is given whole paths.
_KEYS_OF_PATHS = [
    "domain.texts",
    "filter.blocked_sites",
    "filter.blocked_words",
    "filter.test_sets",
    "models.folder",
]


def checked_settings(config: str | None, assignments: Sequence[str]) -> str:
    """Lays each KEY=VALUE over the file, and gives the JSON that `core` takes."""
    given = {} if config is None else _read_config(config)
    for assignment in assignments:
        key, equals_sign, value = assignment.partition("=")
        if not equals_sign:
            raise UsageError("--set takes KEY=VALUE")
        given[key] = value
    given = {key: value for key, value in given.items() if key.split(".")[0] not in _DAEMON_SECTIONS}
    try:
        in_force = dict(with_dotted_keys(Scorer(given).settings))
    except (OSError, TypeError, ValueError) as error:
        raise UsageError(str(error)) from None
    if in_force["learn.enabled"]:
        raise UsageError("learn.enabled is true, and this job learns no lexicon; `bitextd clean` does")
    for key in _KEYS_OF_PATHS:
        if paths := in_force[key]:
            given[key] = os.path.abspath(paths) if isinstance(paths, str) else [*map(os.path.abspath, paths)]
    return settings_as_json(given)


def _read_config(path: str) -> dict[str, Any]:
    try:
        with open(path, encoding="utf-8-sig") as file:
            return dict(with_dotted_keys(tomllib.loads(file.read())))
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot read {path}: {error}") from None


@functools.lru_cache(maxsize=1)
def core(settings: str) -> NativeJob:
    """Spark uses a Python process for many tasks, and they share its models."""
    return NativeJob(settings)
