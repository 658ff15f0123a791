"""A run's shots as one table, and QCoDeS's automatic export."""

import logging
from typing import TYPE_CHECKING, Any

from qcodes.dataset.data_set import DataSet
from qcodes.dataset.export_config import get_data_export_automatic

if TYPE_CHECKING:
    from pandas import DataFrame

_log = logging.getLogger(__name__)


class ShotDataSet(DataSet):
    """A QCoDeS dataset whose data frames all have one index, with a row for each shot.

    QCoDeS writes a CSV file only of variables that are equally long. So each circuit's keys are repeated
    for its shots, and in a run with traces everything is repeated for their points.
    """

    def to_pandas_dataframe(
        self, *params: Any, start: int | None = None, end: int | None = None
    ) -> "DataFrame":
        """Give one table, with a column for each variable. The arguments are QCoDeS's."""
        frames = super().to_pandas_dataframe_dict(*params, start=start, end=end)
        table, *others = sorted(frames.values(), key=lambda frame: -frame.index.nlevels)
        for frame in others:
            table = table.join(frame, on=frame.index.names)
        return table.reindex(columns=list(frames))

    def to_pandas_dataframe_dict(
        self, *params: Any, start: int | None = None, end: int | None = None
    ) -> "dict[str, DataFrame]":
        """Give each column of that table by itself."""
        table = self.to_pandas_dataframe(*params, start=start, end=end)
        return {name: table[name].to_frame() for name in table.columns}


def export_if_automatic(dataset: DataSet) -> None:
    """Export a finished dataset if the lab has set QCoDeS to. A failure does not undo the run."""
    if not get_data_export_automatic():
        return
    try:
        dataset.export(automatic_export=True)
    except Exception as error:
        _log.warning(
            "Run %s is stored, but QCoDeS's automatic export of it failed: %s", dataset.run_id, error
        )
