"""report.html: one file, with its plots inside it."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from importlib.resources import files
from io import StringIO
from math import ceil, floor, log10
from typing import Any

from jinja2 import Environment, StrictUndefined
from ruamel.yaml import YAML

from ...sequencer.protocols._circuits import Circuits
from .._result import Result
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
    environment.filters |= {"outwards": _outwards, "yaml": _yaml}
    here = files(__package__)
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


def _outwards(bounds: Sequence[float]) -> str:
    """Give an interval in percent, rounded outwards so that it claims no more than was found.

    >>> _outwards((0.98274, 0.99531)), _outwards((0.998268, 0.999532))
    ('98.27 to 99.54 %', '99.826 to 99.954 %')
    """
    low, high = bounds
    digits = min(max(-floor(log10(max(high - low, 1e-9))), 1), 6)
    scale = 10**digits
    return f"{floor(low * 100 * scale) / scale:.{digits}f} to {ceil(high * 100 * scale) / scale:.{digits}f} %"


def _yaml(value: Any) -> str:
    if isinstance(value, str):
        return value
    yaml, text = YAML(typ="safe", pure=True), StringIO()
    yaml.sort_base_mapping_type_on_output = False  # pyright: ignore[reportAttributeAccessIssue]
    yaml.width = 70
    yaml.dump(json.loads(json.dumps(value, default=str)), text)
    return text.getvalue()
