"""From records to readings to bits to counts.

A *record* is what the digitizer takes at one trigger. It is reduced to one voltage, the *reading*,
which a threshold turns into a *bit*. The bits after a shot's gates make its *outcome*.

``Recorder`` takes these steps while a run plays, and stores what they give. ``count_outcomes`` takes
them again from the stored readings, so that a run can be counted with other thresholds. Both count
in a ``Tally``. ``to_readings`` and ``read_shots`` take the first steps for shots that belong to no run.
"""

from ._count import OutcomeCounts, count_outcomes
from ._fit_peaks import fit_peaks
from ._peaks import Peaks
from ._read_shots import ReadShots, read_shots
from ._readings import to_readings
from ._recorder import Recorder
from ._tally import Tally

__all__ = [
    "OutcomeCounts",
    "Peaks",
    "ReadShots",
    "Recorder",
    "Tally",
    "count_outcomes",
    "fit_peaks",
    "read_shots",
    "to_readings",
]
