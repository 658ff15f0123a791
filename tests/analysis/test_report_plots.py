"""The plots of a run whose stages have lengths of their own."""

import pytest
from matplotlib.figure import Figure

from spinrb.analysis import Noise, analyze, plot_spread, simulate
from spinrb.sequencer import Experiment, sample_circuits


def test_the_spreads_of_one_length_are_centred_on_it_whatever_other_stages_have():
    lengths = {"reference": [1, 8, 30], "interleaved": [1, 4, 16]}
    circuits = sample_circuits(Experiment(protocol="standard", gate="CZ", lengths=lengths, seed=1))
    result = analyze(simulate(circuits, Noise(layer={"depolarizing": 0.03})))
    reference, interleaved = plot_spread(result, Figure().subplots()).containers
    assert reference[0].get_xdata() == pytest.approx([-0.2, 2, 4])
    assert interleaved[0].get_xdata() == pytest.approx([0.2, 1, 3])
