"""report.html: one file, with its plots inside it."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from io import StringIO
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined
from ruamel.yaml import YAML, CommentedSeq

from ...sequencer.protocols import Circuits
from ..results import Result, gate_title, true_gate_fidelity
from ._gates import native_gates
from ._histogram import Histogram
from ._style import Picture, stylesheet


def render_page(
    title: str,
    result: Result,
    pictures: Mapping[str, Picture],
    histograms: Sequence[Histogram],
    circuits: Circuits | None,
    settings: Mapping[str, Any],
) -> str:
    """Fill in the template. Every value is escaped, so that users' text stays text.

    ``pictures`` are by the names of their files. The other arguments are those of ``write_outputs``.
    """
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["yaml"] = _yaml
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))

    gates = []
    if circuits is not None:
        gates = native_gates(circuits)
        experiment = circuits.experiment.model_dump(mode="json", exclude_none=True)
        settings = {"Experiment": experiment, **settings}

    return template.render(
        css=stylesheet(),
        title=title,
        result=result,
        gate_title=gate_title(result.gate) if result.gate else None,
        truth=true_gate_fidelity(result),
        images={name: _data_url(picture) for name, picture in pictures.items()},
        histograms=histograms,
        native_gates=gates,
        settings=settings,
        version=version("spinrb"),
    )


def _data_url(picture: Picture) -> str:
    encoded = b64encode(picture.svg).decode()
    return f"data:image/svg+xml;base64,{encoded}"


def _yaml(value: Any) -> str:
    """Write plain data as a user would: a line for each key, and lists in brackets."""
    if isinstance(value, str):
        return value
    # The way through JSON turns paths, tuples and other objects into text and lists.
    plain = json.loads(json.dumps(value, default=str))
    text = StringIO()
    yaml = YAML(pure=True)
    yaml.width = 1000
    yaml.dump(_bracketed(plain), text)
    return text.getvalue()


def _bracketed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _bracketed(item) for key, item in value.items()}
    if isinstance(value, list):
        value = CommentedSeq(value)
        value.fa.set_flow_style()
    return value
