"""The experiment, in any of the forms in which it may be given."""

from os import PathLike

from ...core import StrPath, require
from ...sequencer.protocols import Experiment


def as_experiment(experiment: Experiment | StrPath | None) -> Experiment:
    """Read an experiment file, if that is what was given. None is the default experiment."""
    if experiment is None:
        return Experiment()
    if isinstance(experiment, str | PathLike):
        return Experiment.from_file(experiment)
    require(experiment, Experiment, "give an Experiment, or the name of its file")
    return experiment
