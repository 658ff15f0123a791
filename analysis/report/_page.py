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
from ..results import Result
from ._gates import native_gates
from ._histogram import Histogram
from ._style import Picture


def render_page(
    title: str,
    result: Result,
    pictures: Mapping[str, Picture],
    histograms: Sequence[Histogram],
    circuits: Circuits | None,
    settings: Mapping[str, Any],
) -> str:
    """Fill in the template. Every value is escaped, so that users' text stays text."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["yaml"] = _yaml
    here = Path(__file__).parent
    if circuits is not None:
        settings = {"Experiment": circuits.experiment.model_dump(mode="json", exclude_none=True), **settings}
    return environment.from_string((here / "report.html").read_text("utf-8")).render(
        css=(here / "report.css").read_text("utf-8"),
        title=title,
        result=result,
        images={
            name: f"data:image/svg+xml;base64,{b64encode(p.svg).decode()}" for name, p in pictures.items()
        },
        histograms=histograms,
        native_gates=[] if circuits is None else native_gates(circuits),
        settings=settings,
        version=version("spinrb"),
    )


def _yaml(value: Any) -> str:
    """Write plain data as a user would: a line for each key, and lists in brackets."""
    if isinstance(value, str):
        return value
    text = StringIO()
    yaml = YAML(pure=True)
    yaml.width = 1000
    yaml.dump(_bracketed(json.loads(json.dumps(value, default=str))), text)
    return text.getvalue()


def _bracketed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _bracketed(item) for key, item in value.items()}
    if isinstance(value, list):
        value = CommentedSeq(value)
        value.fa.set_flow_style()
    return value
