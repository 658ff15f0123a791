import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from ruamel.yaml import YAML

from spinrb.analysis import Noise, analyze, plot_decays, plot_residuals, plot_spread, simulate
from spinrb.analysis.report import Histogram, write_outputs
from spinrb.analysis.report._gates import native_gates
from spinrb.sequencer import Experiment, InputError, sample_circuits

HOSTILE = "<script>document.title = 'ran'</script><img src=x> {{ 7 * 7 }} $\\frac$"
PROTOCOLS = {
    "simultaneous": {"qubits": 3, "readout": "spins"},
    "standard": {"qubits": 1, "gate": "X"},
    "cnot-dihedral": {},
    "custom": {"qubits": 1, "generators": ["H", "Z"]},
}


def simulated(**settings):
    experiment = Experiment(**{"lengths": [1, 2, 4, 8, 16, 32], "sequences": 12, "seed": 1} | settings)
    circuits = sample_circuits(experiment)
    counts = simulate(circuits, Noise(layer=[{"depolarizing": 0.02}], cz=[{"depolarizing": 0.02}]))
    return circuits, counts, analyze(counts)


@pytest.fixture(scope="module")
def two_for_one():
    return simulated()


@pytest.fixture(scope="module")
def folder(tmp_path_factory, two_for_one):
    circuits, counts, result = two_for_one
    folder, centres = tmp_path_factory.mktemp("report"), np.linspace(0, 0.05, 50)
    histogram = Histogram("parity", centres, np.ones(50, int), 0.025, 0.97, np.full((2, 50), 0.5))
    style = dict(matplotlib.rcParams)
    write_outputs(
        folder,
        counts,
        result.extended([HOSTILE]),
        title=HOSTILE,
        settings={HOSTILE: {"sample": HOSTILE}},
        circuits=circuits,
        histograms=[histogram],
    )
    assert dict(matplotlib.rcParams) == style
    return folder


def test_plots_draw_the_results_numbers_on_the_callers_axes(two_for_one):
    result = two_for_one[2]
    curve, (decays, residuals, spread) = result.reference.curves["10"], Figure().subplots(3)
    for plot, ax in ((plot_decays, decays), (plot_residuals, residuals), (plot_spread, spread)):
        assert plot(result, ax) is ax
        assert ax.containers[0].get_label() == "reference 10"
    assert decays.containers[0][0].get_xydata().tolist() == np.c_[curve.lengths, curve.means].tolist()
    assert residuals.containers[0][0].get_ydata() == pytest.approx(curve.means - curve.model(curve.lengths))
    assert spread.containers[0][0].get_ydata() == pytest.approx([np.median(s) for s in curve.sequences])
    assert len(plot_decays(result, Figure().subplots(), stage="interleaved").containers) == 3
    with pytest.raises(InputError, match="Did you mean 'reference'"):
        plot_decays(result, decays, stage="referense")


def test_no_two_curves_differ_by_colour_alone(two_for_one):
    points = [container[0] for container in plot_decays(two_for_one[2], Figure().subplots()).containers]
    assert len({(p.get_marker(), p.get_markerfacecolor() == "white") for p in points}) == len(points) == 6


def test_files(folder, two_for_one):
    assert json.loads((folder / "result.json").read_text("utf-8"))["gate"] == two_for_one[2].to_dict()["gate"]
    for name in ("decays", "spread", "readout_parity"):
        assert matplotlib.image.imread(folder / f"{name}.png").shape[1] == 3.4 * 300
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


def test_the_page_has_the_bounds_first_and_an_experiment_that_repeats(folder, two_for_one):
    circuits, _, result = two_for_one
    page = (folder / "report.html").read_text("utf-8")
    low, high = map(float, re.search(r'class="figure">(\S+) to (\S+)<', page).groups())
    bounds = result.gate.bounds_with_statistics
    assert 0 <= bounds.low - low < 1e-3
    assert 0 <= high - bounds.high < 1e-3
    assert page.index('class="figure"') < page.index(str(result.gate.estimate))
    assert "<script" not in page
    assert not re.search(r"https?:", page)
    experiment = unescape(re.search(r"Experiment</summary><pre>(.*?)</pre>", page, re.DOTALL)[1])
    assert Experiment(**YAML(typ="safe").load(experiment)) == circuits.experiment


def test_native_gates_for_each_clifford():
    circuits = sample_circuits(Experiment(protocol="standard", lengths=[200], sequences=50, seed=1))
    assert {label: czs for label, _, czs in native_gates(circuits)}["Random layer"] == pytest.approx(
        1.5, abs=0.03
    )
    circuits = sample_circuits(Experiment(lengths=[200], sequences=50, readout="spins", seed=1))
    rows = {label: tuple(row) for label, *row in native_gates(circuits)}
    assert rows["Random layer"] == (pytest.approx(2, abs=0.03), 0)
    assert rows["Interleaved gate"] == (0, 1)
    assert rows["Recovery gate, reference"][1] == 0


@pytest.mark.slow
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_protocol(tmp_path, protocol):
    circuits, counts, result = simulated(protocol=protocol, **PROTOCOLS[protocol])
    write_outputs(tmp_path, counts, result, title=protocol, circuits=circuits)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert str(result.reference.fidelity) in page
    assert "No result" not in page
    # Only a gate or several qubits give a budget with more than one line, which is worth a picture.
    assert page.count("<img") == (3 if protocol in ("simultaneous", "standard") else 2)


def test_importing_the_analysis_draws_in_no_plotting():
    check = "import sys, spinrb.analysis; assert not {'matplotlib', 'jinja2'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.slow
def test_in_a_browser(folder):
    if not os.environ.get("CI"):
        pytest.importorskip("playwright")
        if not shutil.which("chromium"):
            pytest.skip("chromium is not on the path")
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium"), "chromium is not on the path"
    address = (folder / "report.html").as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto(address)
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator(".figure").bounding_box()["y"] < 600
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4
        assert (
            page.locator("h1").text_content() == page.locator("#warnings li").first.text_content() == HOSTILE
        )
        assert page.title().startswith(HOSTILE)
        assert page.evaluate("document.scripts.length") == 0
    assert {url for url in requests if not url.startswith("data:")} == {address}
    assert errors == []


def test_no_plot_of_an_earlier_analysis_stays_beside_a_new_one(folder, tmp_path):
    _, counts, without_budget = simulated(protocol="standard", qubits=2)
    earlier = shutil.copytree(folder, tmp_path / "earlier")
    write_outputs(earlier, counts, without_budget, title="again")
    assert {file.stem for file in earlier.glob("*.png")} == {"decays", "spread", "readout_parity"}
    assert not (earlier / "budget.svg").exists()

    (tmp_path / "budget.png").write_text("the lab's own", encoding="utf-8")
    write_outputs(tmp_path, counts, without_budget, title="first")
    assert (tmp_path / "budget.png").exists()
