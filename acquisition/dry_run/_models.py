"""Where a dry run's simulated sample comes from."""

from typing import Any
from weakref import WeakKeyDictionary

from ...core import InputError, read_yaml, refuse, suggest, validate
from ...drivers.sim import RackModel, model_path, rack_of
from ...drivers.sim.sample import SampleModel
from ...drivers.station import address_of, instrument_entries, live_instrument, simulated_rack
from ..setup._bench import Bench
from ._derive import derive_model

# Spins that followed a change of the calibration would hide its effect, so each device keeps its first.
_DERIVED: WeakKeyDictionary[Any, SampleModel] = WeakKeyDictionary()


def find_model(bench: Bench) -> tuple[RackModel, dict[str, str]]:
    """Give the model of a rack with a twin of each of the bench's instruments, and each one's name in it.

    The sample is that of the device's ``model`` file, or else that of the Station's own simulated
    rack, or else one derived from the calibration.
    """
    refuse(
        f"{bench.origin}: {member.name} has no simulated twin, so there can be no dry run. Set 'twin' on "
        f"{member.adapter.__name__} to a model that takes the same commands."
        for member in bench.members
        if member.adapter.twin is None
    )
    given = _given_model(bench)
    sample = given.sample if given else _derived_model(bench)
    if list(sample.spins) == list(reversed(bench.calibration.qubits)):
        raise InputError(
            f"{bench.origin}: the model of the sample lists its spins in another order, "
            f"{', '.join(sample.spins)}. Give them in the order of the device's qubits."
        )
    names = {member.name: f"{member.name}'s twin" for member in bench.members}
    names |= {source.name: _source_name(bench, name, sample, given) for name, source in bench.sources.items()}
    values = {
        "real_time": given is not None and given.real_time,
        "instruments": {names[member.name]: {"twin": member.adapter.twin} for member in bench.members},
        "sample": sample,
    }
    return validate(RackModel, values, bench.origin), names


def read_model_file(reference: str) -> RackModel:
    """Read a model as every file of a user's is read, with readers that the simulator may not import."""
    try:
        path = model_path(reference)
    except FileNotFoundError as error:
        raise InputError(str(error)) from None
    return validate(RackModel, read_yaml(path), str(path))


def _given_model(bench: Bench) -> RackModel | None:
    if bench.model_file is not None:
        return read_model_file(bench.model_file)
    if (awg := live_instrument(bench.station, bench.awg.name)) is not None:
        rack = rack_of(awg)
        return rack.model if rack else None
    reference = simulated_rack(instrument_entries(bench.station)[bench.awg.name])
    return None if reference is None else read_model_file(reference)


def _derived_model(bench: Bench) -> SampleModel:
    device = live_instrument(bench.station, bench.device_name)
    if device is None:
        return derive_model(bench.calibration, bench.origin)
    if device not in _DERIVED:
        _DERIVED[device] = derive_model(bench.calibration, bench.origin)
    return _DERIVED[device]


def _source_name(bench: Bench, name: str, sample: SampleModel, given: RackModel | None) -> str:
    """Find a source in the model by its address, or by its name in the calibration or the Station."""
    instrument = bench.sources[name].name
    address = address_of(bench.station, instrument)
    twins = given.instruments if given else {}
    at_address = [key for key, twin in twins.items() if address and twin.address == address]
    for candidate in (*at_address, name, instrument):
        if candidate in sample.sources:
            return candidate
    raise InputError(
        f"{bench.origin}: the model of the sample has no source {name!r}. {suggest(name, sample.sources)}"
    )
