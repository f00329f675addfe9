"""A problem from a path or a dict, with keyword settings."""

import datetime
import difflib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._handle import Handle
from ._library import Function, encode, library, text_list

ProblemLike = str | os.PathLike[str] | Mapping[str, Any]

_KEYS = {
    "model": "dt substeps integrator hold parameters estimate start start_spread bounds periodic lyapunov",
    "measure": "noise",
    "filter": "kind members inflation model_noise relative_noise variable_noise localization gate recovery",
    "reservoir": "size degree spectral_radius input_scale patch halo shared",
    "training": "method reservoir_alone sync ridge iterations smoothing horizon terms polynomial correction cycling first_inflation "
                "first_noise hybrid_inflation hybrid_noise online forgetting refit_every",
    "data": "time step time_format time_unit time_zone calendar run sheet fields unpack_limit separator decimal encoding missing "
            "blank_lines columns",
}

# Each keyword's place in a problem file. A table's own name takes a dict of its keys.
KEYWORDS = {key: f"{table}.{key}" for table, keys in _KEYS.items() for key in keys.split()} | {table: table for table in _KEYS}


def read_problem(problem: ProblemLike, settings: Mapping[str, Any], function: Function | None) -> Handle:
    overrides = text_list([line for keyword, value in settings.items() for line in _assign(_place_of(keyword), value)])
    if isinstance(problem, Mapping):
        text = _to_toml(problem)
    elif not isinstance(problem, (str, os.PathLike)):
        raise TypeError(f"A problem is a path or a dict, but this is {type(problem).__name__}.")
    elif function is None:
        return Handle(library.mlda_problem_load, encode(problem), overrides)
    else:
        text = Path(problem).read_text(encoding="utf-8-sig")
    return Handle(library.mlda_problem_parse, encode(text), overrides, encode(Path.cwd()), function)


def _place_of(keyword: str) -> str:
    if keyword not in KEYWORDS:
        advice = "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(keyword, KEYWORDS, n=1))
        raise TypeError(f"'{keyword}' is neither an argument nor a setting.{advice}")
    return KEYWORDS[keyword]


def _assign(place: str, value: Any) -> Iterator[str]:
    """Assignments as for `--set`. A dict changes only the keys that it has."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _assign(f"{place}.{key}", inner)
    elif value is not None:
        yield f"{place}={_spell(value, place)}"


def _to_toml(problem: Mapping[str, Any]) -> str:
    return "\n".join(_spell_entries(problem, ""))


def _spell_entries(table: Mapping[str, Any], prefix: str) -> list[str]:
    return [f"{_quote(str(key))} = {_spell(value, f'{prefix}{key}')}" for key, value in table.items() if value is not None]


def _quote(text: str) -> str:
    # JSON's escapes are TOML's too.
    return json.dumps(text, ensure_ascii=False)


def _spell(value: Any, place: str) -> str:
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]")
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()

    match value:
        case bool():
            return "true" if value else "false"
        case int() | float():
            return repr(value)
        case str() | os.PathLike():
            return _quote(os.fspath(value))
        case datetime.timedelta():
            return _quote(f"{value.total_seconds()} s")
        case Mapping():
            return f"{{ {', '.join(_spell_entries(value, f'{place}.'))} }}"
        case list() | tuple() | range():
            return f"[{', '.join(_spell(item, place) for item in value)}]"
    advice = " Pass a Python model as function=." if callable(value) else ""
    raise TypeError(f"{place} is {type(value).__name__}, which a problem cannot hold.{advice}")
