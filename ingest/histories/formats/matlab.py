"""MATLAB .mat, versions 5 to 7.3: a block for the vectors of one length in each struct."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_COLUMNS
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.formats.mat_loading import load_variables
from shearbase.ingest.histories.recording import Block, Channel, Readings

_SIGNATURE = re.compile(rb"MATLAB \d\.\d MAT-file")
_FEWEST_READINGS = 3
# An object is stored as a reference that opens with this number.
_OBJECT_MARK = 0xDD000000
_OBJECT_FIELDS = ({"s0", "s1", "s2"}, {"_TypeSystem", "_Class"})
_OBJECT_REMEDY = (
    "Only MATLAB reads a table, timetable or timeseries: save its columns as plain vectors, "
    "or write it as CSV with writetable."
)
_LABEL_FIELDS = ("specimen", "specimenname", "specimenid", "testid", "name", "label", "id")
_UNIT_FIELDS = ("unit", "units")
_COLUMN_NAME_FIELDS = ("colheaders", "columns", "names", "channels", "channelnames", "labels")

_Struct = dict[str, Any]


@dataclass(frozen=True)
class _Column:
    channel: Channel
    values: NDArray[Any]


@dataclass
class _Found:
    blocks: list[Block] = field(default_factory=list)
    unpaired: list[str] = field(default_factory=list)
    has_objects: bool = False


def _is_object(value: Any) -> bool:
    if isinstance(value, dict):
        return any(names <= value.keys() for names in _OBJECT_FIELDS)
    return (
        isinstance(value, np.ndarray)
        and value.dtype == np.uint32
        and value.size > 0
        and value.flat[0] == _OBJECT_MARK
    )


def _plain(value: Any) -> Any:
    """Text arrays become lists of text, and a struct array's field of scalars one vector."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        return value.tolist()
    if isinstance(value, list) and value and all(np.isscalar(one) for one in value):
        return array if (array := np.array(value)).dtype.kind in "iuf" else value
    return value


def _is_readings(value: Any) -> bool:
    return (
        isinstance(value, np.ndarray)
        and value.dtype.kind in "iufc"
        and value.ndim in (1, 2)
        and max(value.shape) >= _FEWEST_READINGS
        and (value.ndim == 1 or 0 < min(value.shape) <= MAX_COLUMNS)
    )


def _field(struct: _Struct, *spellings: str) -> Any:
    keys = {key.lower().replace("_", ""): key for key in struct}
    found = (keys.get(spelling.lower().replace("_", "")) for spelling in spellings)
    return next((struct[key] for key in found if key), None)


def _text(struct: _Struct, *spellings: str) -> str:
    found = (_field(struct, spelling) for spelling in spellings)
    return next((text.strip() for text in found if isinstance(text, str)), "")


def _texts(struct: _Struct, spellings: Sequence[str], count: int) -> list[str]:
    texts = _field(struct, *spellings)
    if isinstance(texts, list) and len(texts) == count:
        return [text.strip() if isinstance(text, str) else "" for text in texts]
    return [""] * count


def _own_columns(struct: _Struct) -> Iterator[_Column]:
    arrays = {name: value for name, value in struct.items() if _is_readings(value)}
    matrices = sum(array.ndim == 2 for array in arrays.values())
    units = _field(struct, *_UNIT_FIELDS)
    for name, array in arrays.items():
        if array.ndim == 1:
            unit = _text(struct, *(name + word for word in _UNIT_FIELDS))
            unit = unit or (_text(units, name) if isinstance(units, dict) else "")
            yield _Column(Channel(name, unit), array)
            continue
        columns = array.T if array.shape[0] >= array.shape[1] else array
        # With two matrices, there is no telling which one a list of names describes.
        described = struct if matrices == 1 else {}
        names = _texts(described, _COLUMN_NAME_FIELDS, len(columns))
        unit_texts = _texts(described, _UNIT_FIELDS, len(columns))
        for index, values in enumerate(columns):
            yield _Column(Channel(names[index] or f"{name} {index + 1}", unit_texts[index]), values)


def _members(struct: _Struct) -> Iterator[tuple[str, _Struct]]:
    """Inner structs, and the elements of arrays. Lists of one length are read side by side."""
    lists: dict[int, _Struct] = {}
    for name, value in struct.items():
        if isinstance(value, dict):
            yield name, value
        elif isinstance(value, list):
            lists.setdefault(len(value), {})[name] = value
    for count, fields in lists.items():
        filled = [
            name for name, values in fields.items() if not all(isinstance(v, str) for v in values)
        ]
        for index in range(count if filled else 0):
            element = {name: values[index] for name, values in fields.items()}
            stem = filled[0] if len(filled) == 1 else ""
            if stem and isinstance(element[stem], dict):
                element = element | element.pop(stem)
            yield f"{stem}({index + 1})", element


def _read(columns: list[_Column], indexes: Sequence[int]) -> Readings:
    floats = []
    for column in (columns[index] for index in indexes):
        if column.values.dtype.kind == "c":
            raise InputError(f"{column.channel.name!r} holds complex numbers. Save real ones.")
        values = column.values.astype(np.float64)
        floats.append(np.where(np.isfinite(values), values, np.nan))
    return Readings(floats)


def _as_channel(column: _Column, name: str, member: _Struct) -> _Column:
    """A struct around a single vector describes one channel."""
    own = _text(member, "name", "label") or re.sub(r"\((\d+)\)$", r" \1", name)
    inner = column.channel.name
    is_bare = name.startswith(f"{inner}(") or inner.lower() in ("data", "values", "value", "y")
    unit = column.channel.unit_text or _text(member, *_UNIT_FIELDS)
    channel = Channel(own.strip(), unit) if is_bare else Channel(inner, unit, (own.strip(),))
    return replace(column, channel=channel)


def _gather(struct: _Struct, path: str, found: _Found, is_sorted: bool) -> _Column | None:
    """Adds the struct's blocks to `found`, or returns its vector if it holds only one."""
    # Version 7.3 comes in no fixed order, and a channel's position must not vary.
    names = [name for name in (sorted(struct) if is_sorted else struct) if name[:1] not in "_#"]
    found.has_objects |= any(_is_object(struct[name]) for name in names)
    struct = {name: _plain(struct[name]) for name in names if not _is_object(struct[name])}
    columns, first_block = list(_own_columns(struct)), len(found.blocks)
    for name, member in _members(struct):
        inner_path = f"{path}{'.' if path and not name.startswith('(') else ''}{name}"
        if _is_object(member):
            found.has_objects = True
        elif lone := _gather(member, inner_path, found, is_sorted):
            columns.append(_as_channel(lone, name, member))
    if path and len(columns) == 1 and len(found.blocks) == first_block:
        return columns[0]
    by_length: dict[int, list[_Column]] = {}
    for column in columns:
        by_length.setdefault(len(column.values), []).append(column)
    for length, together in by_length.items():
        if len(together) == 1:
            found.unpaired.append(f"{together[0].channel.title} ({length:,})")
        else:
            label = _text(struct, *_LABEL_FIELDS) or path
            found.blocks.append(
                Block([c.channel for c in together], partial(_read, together), label)
            )
    return None


def _simulated_in_export(variables: _Struct) -> set[str] | None:
    """None unless the file is shearbase's own export, whose tables are no histories."""
    tests = variables.get("tests")
    if not (isinstance(tests, dict) and {"test_id", "origin"} <= tests.keys()):
        return None
    ids, origins = (np.atleast_1d(tests[name]).tolist() for name in ("test_id", "origin"))
    return {test for test, origin in zip(ids, origins, strict=False) if origin == "simulated"}


def _read_matlab(file: File) -> list[Block]:
    variables, found = load_variables(file.raw), _Found()
    if (simulated := _simulated_in_export(variables)) is not None:
        variables = {"histories": variables.get("histories")}
    _gather(variables, "", found, is_sorted=file.raw.startswith(b"MATLAB 7.3"))
    if not found.blocks:
        lengths = f": it has {', '.join(found.unpaired[:12])}" if found.unpaired else ""
        remedy = "Save displacement and force as vectors of one length, or as one matrix."
        raise InputError(
            f"this MATLAB file holds no two vectors of one length{lengths}. "
            f"{_OBJECT_REMEDY if found.has_objects else remedy}"
        )
    remark = (
        "MATLAB objects in the file, such as tables, were not read" if found.has_objects else ""
    )
    return [
        replace(block, remark=remark, is_simulated=block.label in (simulated or ()))
        for block in found.blocks
    ]


MATLAB = Format(
    "MATLAB .mat", lambda file: bool(_SIGNATURE.match(file.raw)), _read_matlab, is_binary=True
)
