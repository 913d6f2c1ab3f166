"""Checks the types of a caller's arguments, and writes them as the JSON that the native part reads."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Set
from typing import Any

_as_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def settings_as_json(settings: object) -> str:
    if not isinstance(settings, Mapping):
        raise TypeError(f"settings must be a dict, not {type(settings).__name__}")
    return json.dumps({key: _plain_value(key, value) for key, value in with_dotted_keys(settings)})


def with_dotted_keys(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if not isinstance(name, str):
            raise TypeError(f"the key of a setting must be a str, not {type(name).__name__}")
        if isinstance(value, Mapping):
            yield from with_dotted_keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _plain_value(key: str, value: object) -> object:
    """A number becomes text, as it is behind `--set`. That serves NumPy's numbers too."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple):
        return [_plain_value(key, item) for item in value]
    if hasattr(value, "__float__"):
        return str(value)
    raise TypeError(f"the setting {key} cannot be a {type(value).__name__}")


def sentences(name: str, values: Any) -> list[str | None]:
    """Takes a list, a column of pandas or the like. A missing value becomes None."""
    is_ordered = hasattr(values, "__iter__") and not isinstance(values, Mapping | Set)
    if not is_ordered or isinstance(values, str | bytes):
        raise TypeError(f"{name} must be a list of str, not {type(values).__name__}")
    found = list(values)
    for position, value in enumerate(found):
        if not isinstance(value, str):
            if not _is_missing(value):
                raise TypeError(f"{name}[{position}] must be a str, not {type(value).__name__}")
            found[position] = None
    return found


def document(name: str, value: object) -> str | list[str | None]:
    return value if isinstance(value, str) else sentences(name, value)


def language(name: str, code: object) -> str:
    if not isinstance(code, str):
        raise TypeError(f"{name} must be a str, not {type(code).__name__}")
    return code


def record_as_json(record: object) -> bytes:
    if not isinstance(record, Mapping):
        raise TypeError(f"a record must be a dict, not {type(record).__name__}")
    present = {
        name: value for name, value in record.items() if isinstance(value, str) or not _is_missing(value)
    }
    return _as_utf8(_as_json(present))


def pair_as_json(src: str | None, tgt: str | None) -> bytes:
    """Two strings are encoded several times as fast as a dict of them."""
    if src is None or tgt is None:
        return record_as_json({"src": src, "tgt": tgt})
    return _as_utf8(f'{{"src": {_as_json(src)}, "tgt": {_as_json(tgt)}}}')


def _as_utf8(record_json: str) -> bytes:
    """Half of a surrogate pair becomes its JSON escape, which makes its own record invalid."""
    return record_json.encode("utf-8", "backslashreplace")


def _is_missing(value: object) -> bool:
    """pandas has NaN or its own NA in an empty cell."""
    return (
        value is None or (isinstance(value, float) and math.isnan(value)) or type(value).__name__ == "NAType"
    )
