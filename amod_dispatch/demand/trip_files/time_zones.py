"""Offsets from UTC: those of a named time zone, and those that a file states."""

from datetime import datetime, timedelta, timezone
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import InputError

_SLOT_S = 900  # Clocks change on a quarter of an hour.
_LAST_SLOT = 2**32 // _SLOT_S


class TimeZone:
    """A time zone of the IANA database, whose times are in seconds since 1970."""

    def __init__(self, name: str) -> None:
        try:
            self._zone = ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"--time-zone: {name!r:.60} is not in this machine's tzdata; expected a name such "
                "as Europe/Lisbon"
            ) from None
        self._offset_in_slot_s = lru_cache(100_000)(self._look_up)

    @property
    def offsets_by_name_s(self) -> dict[str, float]:
        """The offsets that the zone's own abbreviations stand for, in winter and in summer."""
        moments = [datetime(2020, month, 1, tzinfo=self._zone) for month in (1, 7)]
        return {str(moment.tzname()): _offset_s(moment) for moment in moments}

    def localise(self, written_s: Floats, offset_s: Floats) -> tuple[Floats, Floats]:
        """Converts times to this zone's clock and offset. One with no offset is local."""
        is_local = np.isnan(offset_s)
        moment_s = np.where(is_local, written_s, written_s - offset_s)
        slot = np.nan_to_num(moment_s // _SLOT_S).clip(0, _LAST_SLOT)
        cases, case = np.unique(2 * slot + is_local, return_inverse=True)
        found = [self._offset_in_slot_s(*divmod(code, 2)) for code in cases.tolist()]
        own_s = np.array(found, float)[case]
        return np.where(is_local, written_s, moment_s + own_s), own_s

    def _look_up(self, slot: float, is_local: float) -> float:
        moment = datetime.fromtimestamp(slot * _SLOT_S, timezone.utc)
        if is_local:
            return _offset_s(moment.replace(tzinfo=self._zone))
        return _offset_s(moment.astimezone(self._zone))


def offset_text(offset_s: float) -> str:
    """An offset as people write it, such as UTC or UTC-04:00."""
    return timezone(timedelta(seconds=offset_s)).tzname(None)


def _offset_s(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()).total_seconds()
