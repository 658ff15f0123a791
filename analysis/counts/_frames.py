"""The columns of a pandas table, an xarray dataset or a QCoDeS dataset, none of which is imported."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core import InputError
from ._choices import Choices
from ._columns import RUN

_MOST_ROWS = 5_000_000

_Column = tuple[str, Any]


def list_columns(table: Any, source: str, choices: Choices) -> list[_Column]:
    """Give the heading and the values of each column. An index or an axis is a column too.

    Args:
        table: As for ``Counts.from_table``. Its kind is told by its attributes.
        source: What to call it in an error.
        choices: They say which of a dataset's measured parameters are wanted.
    """
    if hasattr(table, "get_parameter_data"):
        return _qcodes_columns(table, source, choices)
    if hasattr(table, "coords"):
        return _xarray_columns(table, source, choices)
    if hasattr(table, "to_frame"):  # a pandas Series
        table = table.to_frame()
    if not hasattr(table, "items"):
        raise InputError(
            f"{source} is a {type(table).__name__}. Give a pandas table, a QCoDeS or xarray dataset, or a "
            "dict of columns, such as {'length': lengths, 'probability': values}."
        )
    columns = [(str(heading), values) for heading, values in table.items()]
    if hasattr(table, "index"):
        columns = _index_columns(table.index, dict(columns)) + columns
    return columns


def _index_columns(index: Any, taken: Iterable[str]) -> list[_Column]:
    headings = list(index.names)
    # pandas.concat(tables, keys=...) puts an unnamed level before the tables' own index.
    if len(headings) > 1 and headings[0] is None:
        headings[0] = RUN

    columns = []
    for level, heading in enumerate(headings):
        if heading is None or heading in taken:
            continue
        values = index.get_level_values(level)
        columns.append((str(heading), values))
    return columns


def _qcodes_columns(dataset: Any, source: str, choices: Choices) -> list[_Column]:
    """Join the measured parameters that have a meaning. Each comes with its own setpoints."""
    trees = dataset.get_parameter_data()
    chosen = _with_meaning(trees, choices)
    if not chosen:
        raise InputError(f"{source}: the dataset holds no data. Choose another.")

    columns: dict[str, np.ndarray] = {}
    for measured in chosen:
        for name, values in trees[measured].items():
            flat = np.ravel(values)
            if name in columns and _differ(columns[name], flat):
                raise InputError(
                    f"{source}: {', '.join(chosen)} were not measured at the same values of {name}. "
                    "Make one table of them, and give that to Counts.from_table."
                )
            columns[name] = flat
    # A parameter that was stored once, such as the shots, holds for every row.
    if any(values.size > 1 for values in columns.values()):
        columns = {name: values.squeeze() for name, values in columns.items()}
    return [*columns.items(), *_unread(trees, columns)]


def _differ(first: np.ndarray, second: np.ndarray) -> bool:
    """Compare setpoints as text, so that a NaN equals a NaN."""
    first_texts = first.astype(str)
    second_texts = second.astype(str)
    return not np.array_equal(first_texts, second_texts)


def _xarray_columns(dataset: Any, source: str, choices: Choices) -> list[_Column]:
    if not hasattr(dataset, "data_vars"):  # a single DataArray
        dataset = dataset.to_dataset(name=dataset.name or "probability")
    dataset = _with_setpoints(dataset)
    names = [str(name) for name in dataset.data_vars]
    chosen = _with_meaning(names, choices)
    axes = set(dataset[chosen].sizes)
    # Other variables on the same axes may be settings, in which rows differ.
    beside = [name for name in names if set(dataset[name].dims) <= axes]
    part = dataset[beside]
    _check_size(part, source)

    # The grid has a gap wherever a combination of setpoints was not measured.
    on_whole_grid = [name for name in chosen if part[name].ndim == len(axes)]
    frame = part.to_dataframe()
    frame = frame.dropna(how="all", subset=on_whole_grid or chosen)
    columns = list_columns(frame, source, choices)
    return columns + _unread(names, beside)


def _check_size(part: Any, source: str) -> None:
    """Refuse an xarray dataset that is empty, or too large to be a table."""
    if not part.sizes:
        raise InputError(f"{source}: the dataset holds no data. Choose another.")
    if math.prod(part.sizes.values()) > _MOST_ROWS:
        raise InputError(
            f"{source}: the axes {dict(part.sizes)} give more than {_MOST_ROWS:,} rows. "
            "Average over single shots and traces first."
        )


def _with_setpoints(dataset: Any) -> Any:
    """Restore setpoints that lie on no grid. QCoDeS exports them with CF's "compression by gathering"."""
    for name, gathered in list(dataset.coords.items()):
        axes = gathered.attrs.get("compress", "").split()
        if not axes:
            continue
        shape = [dataset.sizes[axis] for axis in axes]
        places = np.unravel_index(gathered.values, shape)

        setpoints = {}
        for axis, place in zip(axes, places, strict=True):
            distinct = dataset[axis].values
            setpoints[axis] = (name, distinct[place])
        dataset = dataset.drop_dims(axes)
        dataset = dataset.drop_vars(name)
        dataset = dataset.assign_coords(setpoints)
    return dataset


def _with_meaning(measured: Iterable[str], choices: Choices) -> list[str]:
    """Leave out traces and the like, which have other axes. If nothing has a meaning, keep the first."""
    names = list(measured)
    chosen = [name for name in names if choices.is_needed(choices.name_of(name))]
    return chosen or names[:1]


def _unread(names: Iterable[str], read: Iterable[str]) -> list[_Column]:
    """Empty columns for what was left out, so that a message can still offer their names."""
    return [(name, "") for name in names if name not in read]
