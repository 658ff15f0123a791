"""Where a dry run's simulated sample comes from."""

from typing import Any
from weakref import WeakKeyDictionary

from ...core import InputError, refuse, suggest, validate
from ...drivers.sim import RackModel, rack_of, read_model
from ...drivers.sim.sample import SampleModel
from ...drivers.station import address_of, instrument_entries, live_instrument, simulated_rack
from ._derive import derive_model
from ._lab import ImitatedLab

# Spins that followed a change of the calibration would hide its effect. So each live device keeps the
# first model that was derived for it.
_DERIVED: WeakKeyDictionary[Any, SampleModel] = WeakKeyDictionary()


def find_model(lab: ImitatedLab) -> tuple[RackModel, dict[str, str]]:
    """Describe a simulated rack that has a twin of each of a lab's instruments.

    The sample is that of the device's ``model`` file, or else that of the Station's own simulated
    rack, or else one derived from the calibration.

    Returns:
        The rack's model, and the name of each instrument's twin by the instrument's name in the Station.

    Raises:
        InputError: An instrument has no twin, or the model does not fit the device.
    """
    instruments = lab.controller.instruments
    refuse(
        f"{lab.origin}: {instrument.name} has no simulated twin, so there can be no dry run. Set 'twin' on "
        f"{instrument.adapter.__name__} to a model that takes the same commands."
        for instrument in instruments
        if instrument.adapter.twin is None
    )
    given = _given_model(lab)
    sample = given.sample if given else _derived_model(lab)
    _require_same_spins(lab, sample)

    twin_names = {instrument.name: f"{instrument.name}'s twin" for instrument in instruments}
    # The sample knows each source by a name, which that source's twin must have too.
    for name, source in lab.controller.sources.items():
        twin_names[source.name] = _source_name(lab, name, sample, given)
    twins = {}
    for instrument in instruments:
        twins[twin_names[instrument.name]] = {"twin": instrument.adapter.twin}
    cluster = lab.calibration.cluster
    if cluster:
        twins[twin_names[cluster.instrument]]["modules"] = cluster.modules
    values: dict[str, Any] = {"instruments": twins, "sample": sample}
    if given:
        values |= {"real_time": given.real_time, "upload_rate": given.upload_rate}
    return validate(RackModel, values, lab.origin), twin_names


def uses_derived_model(lab: ImitatedLab) -> bool:
    """Whether a dry run's spins are made to fit the calibration, for want of a model."""
    return _given_model(lab) is None


def _require_same_spins(lab: ImitatedLab, sample: SampleModel) -> None:
    """Refuse a model of which it is not plain which spin is which qubit. Two may differ in their names."""
    qubits = list(lab.calibration.qubits)
    spins = list(sample.spins)
    if len(spins) > 1 and spins == qubits[::-1]:
        raise InputError(
            f"{lab.origin}: the model of the sample lists its spins in another order, "
            f"{', '.join(spins)}. Give them in the order of the device's qubits."
        )
    missing = [name for name in qubits if name not in spins]
    if missing and not len(qubits) == len(spins) == 2:
        raise InputError(
            f"{lab.origin}: the model of the sample has no spin {missing[0]!r}. {suggest(missing[0], spins)}"
        )


def _given_model(lab: ImitatedLab) -> RackModel | None:
    """The model that the device names, or else that of the Station's own simulated rack, if it has one."""
    if lab.model_file is not None:
        return read_model(lab.model_file)
    name = lab.controller.pulse_generator.name
    instrument = live_instrument(lab.station, name)
    if instrument is not None:
        rack = rack_of(instrument)
        return rack.model if rack else None
    reference = simulated_rack(instrument_entries(lab.station)[name])
    return None if reference is None else read_model(reference)


def _derived_model(lab: ImitatedLab) -> SampleModel:
    device = live_instrument(lab.station, lab.device_name)
    if device is None:
        return derive_model(lab.calibration, lab.origin)
    if device not in _DERIVED:
        _DERIVED[device] = derive_model(lab.calibration, lab.origin)
    return _DERIVED[device]


def _source_name(lab: ImitatedLab, name: str, sample: SampleModel, given: RackModel | None) -> str:
    """Find a source in the model by its address, or by its name in the calibration or the Station."""
    name_in_station = lab.controller.sources[name].name
    address = address_of(lab.station, name_in_station)
    at_address = []
    if given and address:
        at_address = [key for key, twin in given.instruments.items() if twin.address == address]
    for candidate in (*at_address, name, name_in_station):
        if candidate in sample.sources:
            return candidate
    raise InputError(
        f"{lab.origin}: the model of the sample has no source {name!r}. {suggest(name, sample.sources)}"
    )
