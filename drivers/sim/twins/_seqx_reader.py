"""Reads .seqx files as the instrument would. It shares nothing with the adapter's writer."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from xml.etree import ElementTree

import numpy as np

from ._sequence import Samples, Step
from ._settings import ScpiError

_TEK = "{http://www.tektronix.com}"


def read_seqx_file(data: bytes) -> tuple[str, list[Step], dict[str, Samples]]:
    """Return the main sequence's name and steps, and the waveforms by name, or raise ``ScpiError``."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = ElementTree.fromstring(archive.read("setup.xml")).findtext("MainSequence", "")
            paths = [PurePosixPath(path) for path in archive.namelist()]
            waveforms = {
                path.stem: _samples(archive.read(str(path))) for path in paths if path.suffix == ".wfmx"
            }
            return name, _steps(archive.read(f"Sequences/{name}.sml")), waveforms
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError, ValueError) as error:
        raise ScpiError(
            -250, f"Mass storage error; invalid sequence file: {error}".replace('"', "'")
        ) from None


def _header(content: bytes) -> bytes:
    if not (offset := re.match(rb'<DataFile offset="(\d{9})"', content)):
        raise ValueError("a file does not begin with its offset")
    return content[: int(offset[1])]


def _samples(content: bytes) -> Samples:
    header = _header(content)
    fields = {
        element.tag.removeprefix(_TEK): element.text for element in ElementTree.fromstring(header).iter()
    }
    count, marked = int(fields["NumberSamples"] or ""), fields["MarkersIncluded"] == "true"
    if (fields["NumberFormat"], fields["Endian"]) != ("Single", "Little"):
        raise ValueError("a waveform is not of little-endian floats")
    if len(content) - len(header) != count * (5 if marked else 4):
        raise ValueError("a waveform is not of its stated length")
    levels = np.frombuffer(content, "<f4", count, len(header))
    markers = np.frombuffer(content[-count:], np.uint8) if marked else np.zeros(count, np.uint8)
    return Samples(np.nan_to_num(levels, nan=-1).clip(-1, 1), markers)


def _steps(content: bytes) -> list[Step]:
    steps: list[Step] = []
    for _, element in ElementTree.iterparse(io.BytesIO(_header(content))):
        if element.tag == f"{_TEK}Step":
            fields = {child.tag.removeprefix(_TEK): child.text or "" for child in element}
            if int(fields["StepNumber"]) != len(steps) + 1:
                raise ValueError("the steps are not numbered in order")
            names = [asset.text or "" for asset in element.iter(f"{_TEK}AssetName")]
            repeats = {"Once": 1, "Infinite": 0, "RepeatCount": int(fields["RepeatCount"])}[fields["Repeat"]]
            waits = {"None": False, "TrigA": True}[fields["WaitInput"]]
            goto = {"Next": 0, "First": 1, "StepIndex": int(fields["GoToStep"])}[fields["GoTo"]]
            steps.append(Step(dict(enumerate(names, 1)), repeats, waits, goto))
            element.clear()
        elif element.tag == f"{_TEK}Steps":
            sizes = int(element.attrib["StepCount"]), {int(element.attrib["TrackCount"])}
            if sizes != (len(steps), {len(step.waveforms) for step in steps}):
                raise ValueError("the sequence is not of its stated size")
    return steps
