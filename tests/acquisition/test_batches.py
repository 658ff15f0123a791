from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spinrb.acquisition.play._batches import BATCH_SECONDS, plan_batches
from spinrb.drivers import Capture


@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=30),
    st.integers(1, 8),
    st.integers(1, 4),
    st.integers(32, 200),
    st.sampled_from([1e-4, 0.3, 20]),
)
def test_each_missing_shot_is_planned_once_within_memory_and_time(played, size, records, memory, duration):
    uploads = [range(start, min(start + size, len(played))) for start in range(0, len(played), size)]
    planned = [list(range(shots)) for shots in played]
    compiled = SimpleNamespace(
        uploads=uploads,
        durations=np.full(len(played), duration),
        capture=Capture(1, 1e-6, 0, memory),
        calibration=SimpleNamespace(shot_records=["read"] * records),
    )
    for batch in plan_batches(compiled, np.array(played), 9):
        assert any(set(batch.circuits) <= set(upload) for upload in uploads)
        assert 0 < len(batch) * records <= memory
        assert len(batch) * duration <= BATCH_SECONDS or len(batch.shots) == 1
        for circuit in batch.circuits:
            planned[circuit] += batch.shots
    assert planned == [list(range(9))] * len(played)
