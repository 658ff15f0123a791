"""What a dry run says of the simulated spins themselves."""

import numpy as np
import pytest
from stations import run_dry, true_fidelity, write_station

from spinrb.acquisition.dry_run import find_model, perfect_calibration
from spinrb.acquisition.dry_run._ideal_pulses import IdealPulses
from spinrb.acquisition.setup import resolve_station
from spinrb.sequencer import Experiment

LINES = ("gates.barrier", "gates.detuning", "sources.microwaves")
TINY = Experiment(lengths=[1, 2], sequences=2, shots=2, seed=1)


@pytest.mark.parametrize("gate", ["CZ", "CNOT"])
@pytest.mark.parametrize("where", ["sample", "device"])
def test_a_delay_that_all_lines_share_does_no_harm(tmp_path, where, gate):
    delays = {f"{line}.delay": 40e-9 for line in LINES}
    delayed = true_fidelity(write_station(tmp_path, **{where: delays}), gate=gate)
    assert delayed == pytest.approx(true_fidelity(None, gate=gate), abs=1e-6)


@pytest.mark.parametrize("line", ["gates.barrier", "sources.microwaves"])
def test_a_line_that_is_out_of_step_does(tmp_path, line):
    assert true_fidelity(write_station(tmp_path, sample={f"{line}.delay": 40e-9})) < 0.97


def test_cz_phase_is_what_a_spin_picks_up_with_the_other_in_zero():
    # J lowers 01 and 10 alike, so 10 % more of it adds a tenth of π/2 to both. Averaged over the other
    # spin's two states, it would add nothing.
    resolved = resolve_station()
    model = find_model(resolved)[0].sample
    calibration = perfect_calibration(model, resolved.calibration)
    exchange = model.exchange.model_copy(update={"residual": 1.1 * model.exchange.residual})
    stronger = model.model_copy(update={"exchange": exchange})
    (pair,) = calibration.couplings.values()
    phases = IdealPulses(stronger, calibration).cz_phases(pair)
    gained = [phases[name] - pair.cz_phase[name] for name in phases]
    assert np.mean(gained) == pytest.approx(np.pi / 20, abs=1e-4)


def test_a_dry_run_says_when_its_spins_were_made_to_fit(tmp_path):
    derived, given = (run_dry(tmp_path, TINY, name) for name in ("lab", "default"))
    assert "made to fit the calibration" in " ".join(derived.summary().split())
    assert derived.result.to_dict()["simulation"]["derived_model"]
    assert "made to fit" not in " ".join(given.summary().split())
