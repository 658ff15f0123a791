"""Writes the AWG5200 series' .seqx files.

A file is a zip archive of the sequence as XML, of each waveform as XML followed by its samples, and
of a set-up that names the sequence. The layout is that of QCoDeS's ``makeSEQXFile``, which cannot
share a waveform between steps.
"""

import io
import zipfile
from collections.abc import Iterator

import numpy as np

from ...sequencer.render import Program, Waveform
from ._tektronix import PREFIX, amplitude, check_range, waveform_name

# Both dates are fixed so that a program always gives the same bytes.
_TIMESTAMP = "2020-01-01T00:00:00.000+00:00"
_ZIP_DATE = (2020, 1, 1, 0, 0, 0)

# Stands for the nine digits of a header's own length, until that is known.
_OFFSET = "#" * 9

# With no recommended values, assigning a waveform to a channel cannot change a setting.
_WAVEFORM_PRODUCT = (
    '<ProductSpecific name=""><ReccSamplingRate units="Hz">NaN</ReccSamplingRate>'
    '<ReccAmplitude units="Volts">NaN</ReccAmplitude><ReccOffset units="Volts">NaN</ReccOffset>'
    "<SerialNumber /><SoftwareVersion>1.0.0917</SoftwareVersion><UserNotes />"
    '<OriginalBitDepth>Floating</OriginalBitDepth><Thumbnail /><CreatorProperties name="" />'
    "</ProductSpecific>"
)
_UNCHANGED_FLAGS = "".join(f'<Flag name="{flag}">NoChange</Flag>' for flag in "ABCD")


def sequence_name(program: Program) -> str:
    """The program's name in the AWG's list of sequences."""
    return f"{PREFIX}{program.name}"


def write_seqx_file(program: Program) -> bytes:
    """Write a program, with one track for each of its channels, in their order."""
    name = sequence_name(program)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def add(path: str, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(path, _ZIP_DATE), content)

        add(f"Sequences/{name}.sml", _sequence(program))
        for index, waveform in enumerate(program.waveforms):
            add(f"Waveforms/{waveform_name(program, index)}.wfmx", _waveform(waveform))
        add("setup.xml", _setup(name).encode())
        add("userNotes.txt", b"")
    return buffer.getvalue()


def _waveform(waveform: Waveform) -> bytes:
    description = _elements(
        NumberSamples=len(waveform.volts),
        SamplesType="AWGWaveformSample",
        MarkersIncluded="true",
        NumberFormat="Single",
        Endian="Little",
        Timestamp=_TIMESTAMP,
    )
    header = _data_file("awgDataSets", description, _WAVEFORM_PRODUCT)

    # A sample is a level from −1 to 1 of the channel's amplitude. The clip takes off only a float's error.
    check_range(waveform.volts, waveform.full_scale)
    levels_per_volt = np.float32(2 / amplitude(waveform.full_scale))
    levels = np.clip(waveform.volts * levels_per_volt, -1, 1)
    return header + levels.astype("<f4").tobytes() + waveform.markers.tobytes()


def _steps(program: Program) -> Iterator[str]:
    """The XML of each step. The first waits for a trigger, and the last goes back to the first."""
    count, tracks = program.steps.shape
    flags = _elements(FlagSet=_UNCHANGED_FLAGS) * tracks
    assets = []
    for index in range(len(program.waveforms)):
        asset = _elements(AssetName=waveform_name(program, index), AssetType="Waveform")
        assets.append(_elements(Asset=asset))

    rows = zip(program.steps.tolist(), program.repeats.tolist(), strict=True)
    for number, (waveforms, repeats) in enumerate(rows, start=1):
        step = _elements(
            StepNumber=number,
            Repeat="Once" if repeats == 1 else "RepeatCount",
            RepeatCount=repeats,
            WaitInput="TrigA" if number == 1 else "None",
            EventJumpInput="None",
            EventJumpTo="Next",
            EventJumpToStep=1,
            GoTo="StepIndex" if number == count else "Next",
            GoToStep=1,
            Assets="".join([assets[index] for index in waveforms]),
            Flags=flags,
        )
        yield _elements(Step=step)


def _sequence(program: Program) -> bytes:
    count, tracks = program.steps.shape
    steps = "".join(_steps(program))
    description = _elements(
        SequenceName=sequence_name(program),
        Timestamp=_TIMESTAMP,
        JumpTiming="JumpImmed",
        RecSampleRate="NaN",
        RepeatFlag="false",
    )
    description += '<PatternJumpTable Enabled="false" Count="65536" />'
    description += f'<Steps StepCount="{count}" TrackCount="{tracks}">{steps}</Steps>'
    return _data_file("awgSeqDataSets", description, '<ProductSpecific name="" />')


def _data_file(schema: str, description: str, product: str) -> bytes:
    """The XML of a waveform or a sequence. Its ``offset`` is its own length, where any samples begin."""
    tektronix = "http://www.tektronix.com"
    location = rf"{tektronix} file:///C:\Program%20Files\Tektronix\AWG70000\AWG\Schemas\{schema}.xsd"
    xml = _in_lines(
        f'<DataFile offset="{_OFFSET}" version="0.1"><DataSetsCollection xmlns="{tektronix}" '
        f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{location}">'
        f'<DataSets version="1" xmlns="{tektronix}"><DataDescription>{description}</DataDescription>'
        f"{product}</DataSets></DataSetsCollection><Setup /></DataFile>"
    )
    return xml.replace(_OFFSET, f"{len(xml):09d}", 1).encode("ascii")


def _setup(name: str) -> str:
    return _in_lines(
        f'<RSAPersist version="0.1"><Application>Pascal</Application><MainSequence>{name}</MainSequence>'
        '<ProductSpecific name="AWG70002A"><SerialNumber>B000000</SerialNumber>'
        '<SoftwareVersion>5.3.0128.0</SoftwareVersion><CreatorProperties name="" /></ProductSpecific>'
        "</RSAPersist>"
    )


def _in_lines(xml: str) -> str:
    return xml.replace("><", ">\r\n<")


def _elements(**contents: object) -> str:
    """One XML element for each keyword. Nothing is escaped: names here are letters, digits and _."""
    return "".join([f"<{tag}>{content}</{tag}>" for tag, content in contents.items()])
