"""Dates pass to the engine and back as ISO 8601 text, so that it reads them exactly as it does a file's."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timezone, tzinfo
from typing import Any

import numpy as np
import numpy.typing as npt

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(?P<offset> ?(Z|[+-]\d\d(:?\d\d)?))?)?)?")


def spell_dates(dates: npt.NDArray[np.datetime64]) -> list[str | None]:
    """Dates without a zone, with no more digits than they need."""
    missing = np.isnat(dates)
    known = dates[~missing]
    unit: Any = next((unit for unit in ("s", "ms") if (known == known.astype(f"datetime64[{unit}]")).all()), "us")
    return [None if is_missing else text for text, is_missing in zip(np.datetime_as_string(dates, unit).tolist(), missing)]


@dataclass(frozen=True)
class Clock:
    """The times of a result's rows: numbers, dates, or text where a date's spelling could be misread."""

    values: npt.NDArray[Any]
    zone: str | tzinfo | None = None

    @classmethod
    def read(cls, labels: list[str], find_zone: Callable[[], str | None]) -> "Clock":
        try:
            return cls(np.array(labels, dtype=np.float64))
        except ValueError:
            pass

        try:
            date = _ISO_DATE.fullmatch(labels[0])
            if date is not None and date["offset"] is None:
                return cls(np.array(labels, dtype="datetime64[us]"))
            if date is not None:
                moments = [datetime.fromisoformat(label) for label in labels]
                instants = [moment.astimezone(timezone.utc).replace(tzinfo=None) for moment in moments]
                return cls(np.array(instants, dtype="datetime64[us]"), find_zone() or moments[-1].tzinfo)
        except ValueError:
            # A model's calendar has days that the real one lacks.
            pass
        return cls(np.array(labels))

    def to_index(self) -> Any:
        import pandas

        index = pandas.Index(self.values, name="time")
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)
