"""LabVIEW .tdms, through nptdms: a block for the channels of a group that share a clock."""

import io
import logging
import math
import struct
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.ingest.histories.formats.clocks import Clock, sampled_together
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.recording import Block, Channel, Readings

_DATA_TAG, _INDEX_TAG = b"TDSm", b"TDSh"
_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6
_DAMAGED = "this TDMS file is damaged. Copy it again, or export its channels as CSV."


@contextmanager
def _guarded() -> Iterator[None]:
    """Keeps nptdms's warnings off the terminal. Nothing rests on them, since logging may be off."""
    from nptdms.log import log_manager

    thread = threading.get_ident()

    def is_anothers(record: logging.LogRecord) -> bool:
        return record.thread != thread

    loggers = list(log_manager.loggers.values())
    for logger in loggers:
        logger.addFilter(is_anothers)
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # nptdms has no error of its own, and damage can raise any.
        raise InputError(_DAMAGED) from None
    finally:
        for logger in loggers:
            logger.removeFilter(is_anothers)


def _has_unknown_scale(properties: dict[str, Any]) -> bool:
    """nptdms passes over a scale that it does not know, and gives the raw values."""
    from nptdms.scaling import get_scaling

    has_scale = any(name.endswith("]_Scale_Type") for name in properties)
    is_due = (
        properties.get("NI_Scaling_Status") != "scaled"
        and properties.get("NI_Number_Of_Scales") != 0
    )
    return has_scale and is_due and get_scaling(properties, {}, {}) is None


def _is_whole(raw: bytes) -> bool:
    """Each segment states its length. nptdms is silent on a file that ends between two."""
    at = 0
    while at + _LEAD_IN_BYTES <= len(raw):
        order = ">" if raw[at + 4] & _BIG_ENDIAN else "<"
        at += _LEAD_IN_BYTES + struct.unpack_from(f"{order}Q", raw, at + 12)[0]
    return at == len(raw)


def _clock(channel: Any, status: Any) -> Clock:
    lost = (status.channel_statuses or {}).get(channel.path)
    count = len(channel) + (lost.expected_length - lost.read_length if lost else 0)
    step = float(channel.properties.get("wf_increment", 1))
    start = channel.properties.get("wf_start_time")
    start_s = start.astype("datetime64[us]").astype(float) / 1e6 if start is not None else 0
    # A step of 1 is the default, which says nothing of the rate.
    return Clock(
        count,
        math.nan if step == 1 else step,
        start_s + float(channel.properties.get("wf_start_offset", 0)),
    )


def _values(channel: Any, inherited: list[dict[str, Any]]) -> Floats:
    with _guarded():
        if any(map(_has_unknown_scale, (channel.properties, *inherited))):
            raise InputError(
                f"the channel {channel.name!r} has a kind of scale that cannot be applied. "
                "Export its scaled values as CSV."
            )
        values = channel[:]
        if values.dtype.kind == "M":
            return np.asarray((values - values[0]) / np.timedelta64(1, "s"), dtype=np.float64)
        if values.dtype.kind not in "iufb":
            raise InputError(f"the channel {channel.name!r} holds no real numbers. Choose another.")
        floats = values.astype(np.float64)
    return np.where(np.isfinite(floats), floats, np.nan)


def _read(
    channels: list[Any], inherited: list[dict[str, Any]], flags: Flags, indexes: Sequence[int]
) -> Readings:
    columns = [np.full(max(map(len, channels)), np.nan) for _ in indexes]
    for column, index in zip(columns, indexes, strict=True):
        values = _values(channels[index], inherited)[: len(column)]
        column[: len(values)] = values
    return Readings(columns, flags=dict(flags))


def _is_numeric(channel: Any) -> bool:
    return len(channel) > 0 and channel.data_type.__name__ != "String"


def _described(channel: Any) -> Channel:
    properties = channel.properties
    unit = properties.get("unit_string") or properties.get("NI_UnitDescription") or ""
    return Channel(channel.name, "s" if channel.data_type.__name__ == "TimeStamp" else str(unit))


def _read_tdms(file: File) -> list[Block]:
    from nptdms import TdmsFile

    if file.raw.startswith(_INDEX_TAG):
        raise InputError("it is a TDMS index, which holds no readings. Give the .tdms beside it.")
    flags: Flags = {}
    if not _is_whole(file.raw):
        flags[Flag.CUT_SHORT] = "the file ends within a segment, whose rest is missing"
    blocks = []
    with _guarded():
        opened = TdmsFile.open(io.BytesIO(file.raw))
        # A segment whose size is no multiple of its channels' has a last chunk cut to fit.
        segments = opened._reader._segments  # noqa: SLF001
        if not flags and any(one.final_chunk_lengths_override is not None for one in segments):
            raise InputError(_DAMAGED)
        for group in opened.groups():
            channels = list(filter(_is_numeric, group.channels()))
            if sum(map(len, channels)) > 8 * len(file.raw):
                raise InputError(_DAMAGED)
            clocks = {i: _clock(one, opened.file_status) for i, one in enumerate(channels)}
            sets = [[channels[i] for i in indexes] for indexes in sampled_together(clocks)]
            blocks += [
                Block(
                    list(map(_described, together)),
                    partial(_read, together, [group.properties, opened.properties], flags),
                    label=group.name,
                    remark=(
                        f"{len(together[0]):,} readings, at other times than other channels"
                        if len(sets) > 1
                        else ""
                    ),
                )
                for together in sets
            ]
    if not blocks:
        raise InputError("this TDMS file holds no readings. Check that it was copied whole.")
    return blocks


TDMS = Format(
    "LabVIEW .tdms",
    lambda file: file.raw.startswith((_DATA_TAG, _INDEX_TAG)),
    _read_tdms,
    is_binary=True,
)
