"""Reads .seqx files as the instrument would. It shares nothing with the adapter's writer.

A file is a zip archive. ``setup.xml`` names the main sequence, which is in an .sml file, and each waveform
is in a .wfmx file. Those two kinds begin with a header in XML, which states its own length.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import PurePosixPath
from xml.etree import ElementTree

import numpy as np

from ._sequence import SequenceRow, StoredWaveform
from ._settings import invalid_file

_NAMESPACE = "{http://www.tektronix.com}"
_STEP = _NAMESPACE + "Step"
_ALL_STEPS = _NAMESPACE + "Steps"
_WAVEFORM_NAME = _NAMESPACE + "AssetName"
_HEADER_LENGTH = re.compile(rb'<DataFile offset="(\d{9})"')
_LEVEL_BYTES = 4
_MARKER_BYTES = 1
_WAITS = {"None": False, "TrigA": True}


def read_seqx_file(data: bytes) -> tuple[str, list[SequenceRow], dict[str, StoredWaveform]]:
    """Decode a file.

    Returns:
        The main sequence's name, its steps, and the waveforms by name.

    Raises:
        ScpiError: The instrument would not load the file.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _read(archive)
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError, ValueError) as error:
        raise invalid_file("sequence", error) from None


def _read(archive: zipfile.ZipFile) -> tuple[str, list[SequenceRow], dict[str, StoredWaveform]]:
    setup = ElementTree.fromstring(archive.read("setup.xml"))
    name = setup.findtext("MainSequence", "")

    waveforms = {}
    for member in archive.namelist():
        path = PurePosixPath(member)
        if path.suffix == ".wfmx":
            waveforms[path.stem] = _waveform(archive.read(member))

    steps = _steps(archive.read(f"Sequences/{name}.sml"))
    return name, steps, waveforms


def _header(content: bytes) -> bytes:
    found = _HEADER_LENGTH.match(content)
    if found is None:
        raise ValueError("a file does not begin with its offset")
    length = int(found[1])
    return content[:length]


def _texts(elements: Iterable[ElementTree.Element]) -> dict[str, str]:
    """Give the text of each element by its tag."""
    return {element.tag.removeprefix(_NAMESPACE): element.text or "" for element in elements}


def _waveform(content: bytes) -> StoredWaveform:
    """Read a .wfmx file, in which the header is followed by all the levels and then by any markers."""
    header = _header(content)
    fields = _texts(ElementTree.fromstring(header).iter())
    count = int(fields["NumberSamples"])
    has_markers = fields["MarkersIncluded"] == "true"

    if fields["NumberFormat"] != "Single" or fields["Endian"] != "Little":
        raise ValueError("a waveform is not of little-endian floats")
    sample_bytes = _LEVEL_BYTES + _MARKER_BYTES if has_markers else _LEVEL_BYTES
    if len(content) != len(header) + count * sample_bytes:
        raise ValueError("a waveform is not of its stated length")

    levels = np.frombuffer(content, "<f4", count, offset=len(header))
    # A level that the DAC cannot give goes to an end of its range.
    levels = np.nan_to_num(levels, nan=-1).clip(-1, 1)
    markers = np.frombuffer(content[-count:], np.uint8) if has_markers else np.zeros(count, np.uint8)
    return StoredWaveform(levels, markers)


def _steps(content: bytes) -> list[SequenceRow]:
    """Read an .sml file. It can have 16,000 steps, so each one's XML is dropped once it is read."""
    steps: list[SequenceRow] = []
    for _, element in ElementTree.iterparse(io.BytesIO(_header(content))):
        if element.tag == _STEP:
            steps.append(_step(element, expected_number=len(steps) + 1))
            element.clear()
        elif element.tag == _ALL_STEPS:
            _check_size(element, steps)
    return steps


def _step(element: ElementTree.Element, expected_number: int) -> SequenceRow:
    fields = _texts(element)
    if int(fields["StepNumber"]) != expected_number:
        raise ValueError("the steps are not numbered in order")

    names = [name.text or "" for name in element.iter(_WAVEFORM_NAME)]
    # Each field holds a word, and one of its words stands for the number in another field.
    repeats = {"Once": 1, "Infinite": 0, "RepeatCount": int(fields["RepeatCount"])}
    gotos = {"Next": 0, "First": 1, "StepIndex": int(fields["GoToStep"])}
    return SequenceRow(
        waveforms=dict(enumerate(names, 1)),
        repeats=repeats[fields["Repeat"]],
        waits=_WAITS[fields["WaitInput"]],
        goto=gotos[fields["GoTo"]],
    )


def _check_size(element: ElementTree.Element, steps: list[SequenceRow]) -> None:
    stated_steps = int(element.attrib["StepCount"])
    stated_tracks = int(element.attrib["TrackCount"])
    track_counts = {len(step.waveforms) for step in steps}
    if len(steps) != stated_steps or track_counts != {stated_tracks}:
        raise ValueError("the sequence is not of its stated size")
