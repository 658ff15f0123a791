"""Draw the manual's pictures, beside this file, from a run of the README's experiment.

spinrb run examples/certify-cz.yaml --seed 1 --out runs/manual
python docs/pictures/draw.py runs/manual
"""

import argparse
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spinrb.acquisition import check, load_run
from spinrb.analysis import Result, plot_budget, plot_decays
from spinrb.core import read_yaml
from spinrb.sequencer import Calibration, Experiment

_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.markersize": 5,
    "svg.fonttype": "none",  # Text stays text, which keeps the files small.
    "svg.hashsalt": "spinrb",  # The same figure always gives the same bytes.
}

# The wiring has three columns of boxes, and one cable in each row.
_AWG, _MIDDLE, _SAMPLE = (0, 2.3), (3.1, 5.9), (6.7, 9.0)


def draw_bounds(result: Result) -> Figure:
    """Draw the bounds on the gate, above the error budget."""
    figure = Figure(figsize=(6, 2.7), layout="constrained")
    plot_budget(result, figure.subplots())
    return figure


def draw_decays(result: Result) -> Figure:
    """Draw the decays of all stages."""
    figure = Figure(figsize=(6, 4.4), layout="constrained")
    plot_decays(result, figure.subplots())
    return figure


def draw_shot() -> Figure:
    """Draw a short shot of the default station, as ``spinrb check --plot`` does."""
    figure = check(Experiment(lengths=[2], sequences=1, seed=1), progress=False).plot()
    figure.set_size_inches(8, 8.2)
    return figure


def template_calibration() -> Calibration:
    """Read the device of the template that ``spinrb station lab`` writes."""
    station = read_yaml(Path(__file__).parents[2] / "station_configs" / "lab.yaml")
    return Calibration.model_validate(station["instruments"]["device"]["init"])


def draw_wiring(calibration: Calibration) -> Figure:
    """Draw the cables that a calibration with one digitizer describes."""
    figure = Figure(figsize=(6.4, 3.2), layout="constrained")
    ax = figure.subplots()
    row = 0
    for source in calibration.sources.values():
        _box(ax, _MIDDLE, row, row + 2, "Source")
        _cable_from_awg(ax, row, f"ch {source.i_channel}", "I")
        _cable_from_awg(ax, row + 1, f"ch {source.q_channel}", "Q")
        _cable_from_awg(ax, row + 2, f"ch {source.marker_channel}, marker {source.marker}", "pulse modulator")
        _cable_to_sample(ax, row + 1, "microwave gate")
        row += 3

    for name, gate in calibration.gates.items():
        _box(ax, _MIDDLE, row, row, "")
        _cable_from_awg(ax, row, f"ch {gate.channel}", f"−{gate.attenuation:g} dB, bias tee with DC")
        _cable_to_sample(ax, row, name)
        row += 1

    digitizer = calibration.digitizer
    _box(ax, _MIDDLE, row, row + 1, "Digitizer")
    _cable_from_awg(
        ax, row + 1, f"ch {digitizer.trigger_channel}, marker {digitizer.trigger_marker}", "trigger"
    )
    _cable_to_sample(ax, row + 1, "charge sensor", arrow="<|-")

    _box(ax, _AWG, -1, row + 1, "AWG")
    _box(ax, _SAMPLE, -1, row + 1, "Sample")
    ax.set(xlim=(-0.1, 9.1), ylim=(row + 1.5, -1.5))
    ax.set_axis_off()
    return figure


def _box(ax: Axes, column: tuple[float, float], first_row: int, last_row: int, title: str) -> None:
    left, right = column
    height = last_row - first_row + 0.8
    ax.add_patch(Rectangle((left, first_row - 0.4), right - left, height, fc="#f2f7fb", ec="#005a8f"))
    ax.text((left + right) / 2, first_row, title, ha="center", va="center", weight="bold")


def _cable_from_awg(ax: Axes, row: int, output: str, arrives_at: str) -> None:
    ax.text(_AWG[1] - 0.1, row, output, ha="right", va="center")
    _arrow(ax, row, _AWG[1], _MIDDLE[0], "-|>")
    ax.text(_MIDDLE[0] + 0.1, row, arrives_at, va="center")


def _cable_to_sample(ax: Axes, row: int, terminal: str, arrow: str = "-|>") -> None:
    _arrow(ax, row, _MIDDLE[1], _SAMPLE[0], arrow)
    ax.text(_SAMPLE[0] + 0.1, row, terminal, va="center")


def _arrow(ax: Axes, row: int, left: float, right: float, style: str) -> None:
    look = {"arrowstyle": style, "color": "black", "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", xy=(right, row), xytext=(left, row), arrowprops=look)


def main() -> None:
    """Write each picture as SVG."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="The run's folder.")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()

    result = load_run(arguments.run).result
    with rc_context(_STYLE):
        figures = {
            "bounds": draw_bounds(result),
            "decays": draw_decays(result),
            "shot": draw_shot(),
            "wiring": draw_wiring(template_calibration()),
        }
        for name, figure in figures.items():
            figure.savefig(arguments.out / f"{name}.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
