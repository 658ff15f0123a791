"""Our .awg and .seqx files against QCoDeS's own reader and writers, and the twins' readers against those."""

import io
import re
import zipfile

import cables
import numpy as np
import pytest
from qcodes.instrument_drivers.tektronix import TektronixAWG5208
from qcodes.instrument_drivers.tektronix.AWGFileParser import parse_awg_file
from racks import ADAPTERS, CHANNELS, bench, program_of, staircase

from spinrb.drivers.sim.twins._awg_reader import read_awg_file
from spinrb.drivers.sim.twins._seqx_reader import read_seqx_file
from spinrb.drivers.sim.twins._settings import ScpiError

STEPS = 12
REPEATS = [1 + step % 3 for step in range(STEPS)]
WAITS, GOTOS, NONE = [1] + [0] * (STEPS - 1), [0] * (STEPS - 1) + [1], [0] * STEPS


def random_rows(samples):
    rng = np.random.default_rng(5)
    return [
        [
            (rng.uniform(-1, 1, samples + step) * c.full_scale, rng.integers(0, 2**c.markers, samples + step))
            for c in CHANNELS
        ]
        for step in range(STEPS)
    ]


def test_qcodes_reads_back_the_uploaded_awg_file(tmp_path):
    rows = random_rows(250)
    rows[7] = rows[2]
    with bench() as rack:
        rack.awg.load(rack.awg.encode(program_of(rows, REPEATS)))
        (uploaded,) = rack.twins["awg"].files.values()
    (tmp_path / "a.awg").write_bytes(uploaded)
    (levels, m1, m2, repeats, waits, gotos, jumps, channels), settings = parse_awg_file(
        str(tmp_path / "a.awg")
    )

    assert (repeats, waits, gotos, jumps, channels) == (REPEATS, WAITS, GOTOS, NONE, [1, 3])
    assert (settings["SAMPLING_RATE"], settings["RUN_MODE"], settings["RUN_STATE"]) == (1e8, "Sequence", 0)
    assert [settings[f"CHANNEL_STATE_{n}"] for n in (1, 2, 3, 4)] == [0] * 4
    assert uploaded.count(b"WAVEFORM_DATA") == 2 * (STEPS - 1)
    for column, number in enumerate(channels):
        half = settings[f"ANALOG_AMPLITUDE_{number}"] / 2
        assert (half, settings[f"ANALOG_OFFSET_{number}"]) == (CHANNELS[column].full_scale, 0)
        for step, row in enumerate(rows):
            volts, markers = row[column]
            assert np.abs(levels[column][step] * half - volts).max() <= 2.5 * half / 8192
            assert np.array_equal(m1[column][step] + 2 * m2[column][step], markers)


def test_the_awg5014c_twin_plays_a_file_of_the_stock_driver():
    rows = random_rows(250)
    volts, markers = ([row[1][part] for row in rows] for part in (0, 1))
    with bench() as rack:
        awg = rack.awg.instrument
        awg.ch3.amp(2)
        m1, m2 = [m & 1 for m in markers], [m >> 1 for m in markers]
        awg.make_send_and_load_awg_file([volts], [m1], [m2], REPEATS, WAITS, GOTOS, NONE, channels=[3])
        awg.ch3.state(1)
        assert awg.run() == "Waiting for trigger"
        played = rack.rack.playback()
    order = np.repeat(range(STEPS), REPEATS)
    assert cables.flatten(played, 3) == pytest.approx(
        np.concatenate([volts[i] for i in order]), abs=0.51 / 8191
    )
    assert np.array_equal(cables.flatten(played, 3, "markers"), np.concatenate([markers[i] for i in order]))


def stock_seqx(rows, name):
    stacked = [
        [np.stack([row[column][0], row[column][1] & 1, row[column][1] >> 1]) for row in rows]
        for column in (0, 1)
    ]
    amplitudes = [2 * channel.full_scale for channel in CHANNELS]
    return TektronixAWG5208.makeSEQXFile(WAITS, REPEATS, NONE, NONE, GOTOS, stacked, amplitudes, name)


def test_our_seqx_file_is_that_of_qcodes_but_for_names_and_dates():
    rows = random_rows(2400)
    program = program_of(rows, REPEATS)
    file = ADAPTERS["AWG5208"].encode(program)
    ours = zipfile.ZipFile(io.BytesIO(file.data))
    stock = zipfile.ZipFile(io.BytesIO(stock_seqx(rows, file.name.removesuffix(".seqx"))))

    def stock_names(text):
        return re.sub(
            r"rb[0-9a-f]{12}_(\d+)", lambda m: f"wfmch{int(m[1]) % 2 + 1}pos{int(m[1]) // 2 + 1}", text
        )

    def split(content):
        offset = re.match(rb'<DataFile offset="(\d+)"', content)
        end = int(offset[1]) if offset else len(content)
        xml = content[:end].decode()
        assert not offset or xml.endswith("</DataFile>")
        return re.sub(r'offset="\d{9}"|(?<=<Timestamp>)[^<]{29}|B0\d{5}', "", xml), content[end:]

    assert sorted(map(stock_names, ours.namelist())) == sorted(stock.namelist())
    for path in ours.namelist():
        (xml, samples), (stock_xml, stock_samples) = (
            split(ours.read(path)),
            split(stock.read(stock_names(path))),
        )
        assert stock_names(xml) == stock_xml
        count = len(stock_samples) // 5
        assert samples[4 * count :] == stock_samples[4 * count :]
        assert np.allclose(*(np.frombuffer(data, "<f4", count) for data in (samples, stock_samples)), 0, 2e-7)


def test_the_awg5208_twin_plays_a_file_of_the_stock_driver_and_keeps_an_old_name():
    rows = random_rows(2400)
    silent = [[(0 * volts, markers) for volts, markers in row] for row in rows]
    with bench(awg="AWG5208") as rack:
        awg = rack.awg.instrument
        for content in (rows, silent):
            awg.sendSEQXFile(stock_seqx(content, "test"), "test.seqx")
            awg.loadSEQXFile("test.seqx")
        awg.ch3.setSequenceTrack("test", 2)
        awg.ch3.resolution(15)
        awg.ch3.state(1)
        awg.play(wait_for_running=False)
        played = rack.rack.playback()
    volts, markers = (
        np.concatenate([rows[i][1][part] for i in np.repeat(range(STEPS), REPEATS)]) for part in (0, 1)
    )
    assert np.abs(cables.flatten(played, 3) - volts).max() < 0.51 * 0.375 / 16383
    # With 15 bits there is room for one marker.
    assert np.array_equal(cables.flatten(played, 3, "markers"), markers & 1)


@pytest.mark.parametrize(("model", "read"), [("AWG5014C", read_awg_file), ("AWG5208", read_seqx_file)])
def test_a_file_that_is_cut_is_refused(model, read):
    data = ADAPTERS[model].encode(staircase()).data
    for length in (0, 5, len(data) // 2, len(data) - 1):
        with pytest.raises(ScpiError, match="-250"):
            read(data[:length])
