"""Racks whose sample is a plain wire, and programs written by hand, to test instruments on their own."""

import hashlib
import itertools
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import cables
import numpy as np

from spinrb.drivers import Awg, Digitizer, DigitizerSettings, Source
from spinrb.drivers.adapters import shipped_adapters
from spinrb.drivers.sim import Rack, RackModel, serve
from spinrb.sequencer.render._program import Channel, Program, Waveform

ADAPTERS = {adapter.twin: adapter for role in (Awg, Source, Digitizer) for adapter in shipped_adapters(role)}
RATE = 1e8
CHANNELS = (Channel(1, 0.5, 0), Channel(3, 0.375, 2))
SETTINGS = DigitizerSettings(instrument="digitizer", trigger_channel=3, trigger_marker=2)
APERTURE = 30e-6
LEVELS = (0.1, -0.2, 0.3)

_names = (f"instrument{number}" for number in itertools.count())


class Wire:
    """Leads channel 3's second marker to the digitizer's trigger, and its volts to input 1. Input 2 gets
    their negative."""

    def play(self, playback, tones):
        self.playback, self.tones = playback, tones
        if 3 not in playback.outputs:
            return SimpleNamespace(triggers=np.empty(0), sensor=None)
        volts, rate = cables.flatten(playback, 3), playback.sample_rate
        marker = (cables.flatten(playback, 3, "markers") >> 1 & 1).astype(int)

        def sensor(starts, point_duration, points, input_number):
            middles = starts[:, None] + point_duration * (np.arange(points) + 0.5)
            return volts[(middles * rate).astype(int)].astype(float) * (1 if input_number == 1 else -1)

        return SimpleNamespace(triggers=np.flatnonzero(np.diff(marker, prepend=0) > 0) / rate, sensor=sensor)


def program_of(rows, repeats=None, channels=CHANNELS, rate=RATE, records=0):
    """``rows`` holds (volts, markers) for each step and channel. Pairs that are one object are shared."""
    indices, waveforms, digest = {}, [], hashlib.sha256()
    for row in rows:
        for pair, channel in zip(row, channels, strict=True):
            if id(pair) not in indices:
                indices[id(pair)] = len(waveforms)
                volts = np.asarray(pair[0], np.float32)
                markers = np.broadcast_to(pair[1], volts.shape).astype(np.uint8)
                waveforms.append(Waveform(f"w{len(waveforms)}", volts, markers, channel.full_scale))
                digest.update(volts.tobytes() + markers.tobytes())
    steps = np.array([[indices[id(pair)] for pair in row] for row in rows], np.int32)
    repeats = np.ones(len(rows), np.int64) if repeats is None else np.array(repeats, np.int64)
    digest.update(steps.tobytes() + repeats.tobytes())
    duration = int(repeats @ [len(row[0][0]) for row in rows]) / rate
    return Program(
        digest.hexdigest()[:16], rate, channels, tuple(waveforms), steps, repeats, records, duration
    )


def staircase(levels=LEVELS, rest=7):
    """Holds each level on channel 3 for 40 us with a trigger, after ``rest`` times as long at zero."""
    zero = np.zeros(4000)
    pause, tone = ((zero, 0), (zero, 0)), (0.5 * np.sin(np.arange(4000) / 7), 0)
    rows = [row for level in levels for row in (pause, (tone, (zero + level, 2)))]
    return program_of([*rows, pause], [rest, 1] * len(levels) + [1], records=len(levels))


def rack_model(awg="AWG5014C", source="SGS100A", digitizer="34465A", **values):
    twins = {"awg": awg, "mw": source, "digitizer": digitizer}
    instruments = {name: {"twin": twin} for name, twin in twins.items()}
    return RackModel(instruments=instruments, sample=cables.model(), **values)


@contextmanager
def bench(*, tcp=False, **values):
    """A rack with adapters ``awg``, ``mw`` and ``digitizer``, reached in this process or over loopback."""
    with ExitStack() as stack:
        rack = stack.enter_context(Rack(rack_model(**values), Wire()))
        addresses = stack.enter_context(serve(rack)) if tcp else {}
        adapters = {}
        for name, instrument in rack.model.instruments.items():
            adapter = ADAPTERS[instrument.twin]
            if name in addresses:
                opened = adapter.driver_class()(next(_names), addresses[name], visalib="@py", terminator="\n")
                stack.callback(opened.close)
            else:
                opened = rack.open(name, adapter.driver_class(), next(_names))
            adapters[name] = adapter(opened)
        yield SimpleNamespace(rack=rack, twins=rack.twins, adapters=list(adapters.values()), **adapters)


def set_up(bench, program):
    bench.mw.configure(11.9e9, -3.0)
    bench.digitizer.configure(SETTINGS, APERTURE)
    bench.awg.load(bench.awg.encode(program))
    bench.awg.start()
    bench.mw.start()


def take(bench, records, passes=1):
    bench.digitizer.arm(records * passes)
    for _ in range(passes):
        bench.awg.play()
    return bench.digitizer.fetch()
