"""Paths, frames, dicts and arrays as the library's tables. pandas is used only if the caller has imported it."""

import os
import sys
from collections.abc import Iterator, Mapping
from datetime import date
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from ._clock import spell_dates
from ._errors import InputError
from ._frames import Frame
from ._handle import Handle, Numbers
from ._library import Column, encode, library, text_list

# Any stands for pandas' types, which a checker may not have.
Table: TypeAlias = str | os.PathLike[str] | Mapping[str, npt.ArrayLike] | npt.NDArray[Any] | Frame | Any
DataLike: TypeAlias = Table | list[Table]

_Cells = Numbers | list[str | None]


def read_data(data: DataLike, names: list[str]) -> Handle:
    """Copies the tables into the library. `names` are the columns of an array that has none."""
    handle = Handle(library.mlda_data_create)
    for table in _tables(data):
        if isinstance(table, (str, os.PathLike)):
            library.mlda_data_add_file(handle, encode(table))
        else:
            _add_columns(handle, [(name, _cells(name, values), is_time) for name, values, is_time in _columns(table, names)])
    return handle


def find_zone(data: DataLike) -> str | None:
    """The name of the first table's time zone, by which later dates follow the changes of the clocks."""
    first: Any = next(iter(_tables(data)), None)
    zone = getattr(first.index, "tz", None) if _is_pandas(first, "DataFrame", "Series") else None
    name: str | None = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return name


def _is_pandas(value: object, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def _tables(data: DataLike) -> list[Table]:
    """A list of numbers, or of lists of them, is one array. Any other list has a table for each run."""
    if isinstance(data, (list, tuple)) and not (data and isinstance(data[0], (Real, list, tuple))):
        return list(data)
    return [data]


def _columns(table: Any, names: list[str]) -> Iterator[tuple[str, Any, bool]]:
    """Each column's name and values, and whether it is the clock."""
    if _is_pandas(table, "Series"):
        table = table.to_frame(names[0] if table.name is None and len(names) == 1 else table.name)

    if _is_pandas(table, "DataFrame"):
        yield from _index_columns(table)
        yield from ((str(name), values, False) for name, values in table.items())
    elif isinstance(table, (Mapping, Frame)):
        yield from ((str(name), table[name], False) for name in table.keys())
    elif isinstance(table, np.ndarray) and table.dtype.names is not None:
        yield from ((name, table[name], False) for name in table.dtype.names)
    else:
        yield from ((name, values, False) for name, values in zip(names, _as_rows(table, names).T))


def _index_columns(frame: Any) -> Iterator[tuple[str, Any, bool]]:
    """Dates, spans and fractional numbers in an index are the clock. Its other levels are columns if they have names."""
    for level in range(frame.index.nlevels):
        values = frame.index.get_level_values(level)
        is_time = _is_pandas(values, "DatetimeIndex", "PeriodIndex", "TimedeltaIndex") or values.dtype.kind == "f"
        name = "time" if values.name is None and is_time else values.name
        if name is not None and not (values.name is not None and name in frame.columns):
            yield str(name), values, is_time


def _as_rows(table: Any, names: list[str]) -> npt.NDArray[Any]:
    rows: npt.NDArray[Any] = np.asanyarray(table)
    if rows.ndim == 0 and rows.dtype.kind == "O":
        raise TypeError(f"A table is a path, a frame, a dict of arrays or an array, but this is {type(table).__name__}.")
    if rows.ndim < 2:
        rows = rows.reshape(-1, 1) if len(names) == 1 else rows.reshape(1, -1)
    if rows.ndim != 2 or rows.shape[1] != len(names):
        shown = ", ".join(names[:10]) + (", ..." if len(names) > 10 else "")
        raise InputError(f"An array needs a column for each of {shown}, but its shape is {np.shape(table)}.")
    return rows


def _cells(name: str, values: Any) -> _Cells:
    if _is_pandas(values, "Series", "Index"):
        values = _from_pandas(values)
    array = np.atleast_1d(values)
    if array.ndim != 1:
        raise InputError(f"The column '{name}' must have one dimension, but its shape is {array.shape}.")

    if array.dtype.kind == "M":
        return spell_dates(array)
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    if array.dtype.kind in "biuf":
        return np.ascontiguousarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan))  # type: ignore[no-untyped-call]
    return [_text(cell) for cell in array.tolist()]


def _from_pandas(values: Any) -> npt.NDArray[Any]:
    cells = values.array
    cells = cells.to_timestamp() if hasattr(cells, "to_timestamp") else cells

    # Zoned dates, categories and nullable numbers each have their own mark for a missing value.
    plain: npt.NDArray[Any] = np.asarray(cells)
    return np.where(cells.isna(), np.array(None), plain) if plain.dtype.kind == "O" else plain


def _text(cell: object) -> str | None:
    if cell is None or cell != cell:
        return None
    return cell.isoformat() if isinstance(cell, date) else cell.decode() if isinstance(cell, bytes) else str(cell)


def _add_columns(handle: Handle, columns: list[tuple[str, _Cells, bool]]) -> None:
    native = (Column * len(columns))()
    for column, (name, cells, is_time) in zip(native, columns):
        column.name = encode(name)
        column.rows = len(cells)
        column.is_time = is_time
        if isinstance(cells, list):
            column.texts = text_list(cells)
        else:
            column.numbers = cells.ctypes.data
    library.mlda_data_add_columns(handle, native, len(columns))
