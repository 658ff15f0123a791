import os
from pathlib import Path

import numpy as np
import pytest
from labs import SMALL, open_lab
from qcodes.dataset import ArraySweep, dond

from spinrb.acquisition import GateFidelity, load_run


def sweep(lab, experiment, parameter, values):
    gate = GateFidelity(experiment, lab.station)
    dataset, _, _ = dond(ArraySweep(parameter, values), gate, do_plot=False, show_progress=False)
    data = dataset.to_xarray_dataset()
    dataset.conn.close()
    return data


def test_each_point_keeps_its_own_dataset_and_one_without_signal_is_nan(lab):
    experiment = SMALL.replace(lengths=[1, 8, 32], sequences=4)
    data = sweep(lab, experiment, lab.station.device.sources.microwaves.power, [-60, 10])
    assert data.gate_run_id.values.tolist() == [2, 3]
    assert np.isnan(data.gate_fidelity[0])
    gate = load_run(3).result.gate
    point = [float(data[f"gate_{name}"][1]) for name in ("fidelity", "stderr", "low", "high")]
    # QCoDeS reads numbers back with 15 digits.
    assert point == pytest.approx(
        [gate.estimate.value, gate.estimate.stderr, *gate.bounds_with_statistics], 1e-13
    )


def test_a_snapshot_plays_nothing(lab):
    lab.station.add_component(GateFidelity(SMALL, lab.station))
    lab.station.snapshot(update=True)
    assert lab.rack.clock.playing == 0


@pytest.mark.slow
def test_the_sweep_finds_the_best_exchange_amplitude_from_a_start_that_is_5_percent_off(tmp_path):
    with open_lab(tmp_path, noise=True) as lab:
        amplitude = lab.station.device.exchange.amplitude
        # From the model alone: a raised cosine of J with this peak has the area 1/2 of a CZ in 100 ns.
        exchange = lab.rack.model.sample.exchange
        best = np.log(1 / 100e-9 / exchange.residual) / (2 * exchange.alpha)
        values = 1.05 * best * np.linspace(0.91, 1.0, 5)
        data = sweep(lab, SMALL.replace(lengths=[1, 4, 16], sequences=8, shots=10), amplitude, values)
    curvature, slope, _ = np.polyfit(values, data.gate_fidelity, 2, w=1 / data.gate_stderr)
    assert curvature < 0
    assert -slope / (2 * curvature) == pytest.approx(best, rel=0.01)
    assert data.gate_fidelity.max() - data.gate_fidelity[-1] > 0.01


@pytest.mark.slow
def test_the_notebook(tmp_path):
    if not os.environ.get("CI"):
        pytest.importorskip("nbclient")
    import nbclient
    import nbformat

    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "tour.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    check = "assert finished.result.sections['simulation']['gate_fidelity'] > 0.9945, tuned"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    shown = {kind for cell in cells for output in cell.outputs for kind in output.get("data", ())}
    assert {"text/html", "image/png"} <= shown
