import signal
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["command", "seeds"]

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def signals_as_in_a_terminal():
    """A shell starts a background job with the keyboard's signals ignored, and children inherit that."""
    handlers = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    if hasattr(signal, "SIGQUIT"):
        handlers[signal.SIGQUIT] = signal.SIG_DFL
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture(scope="session")
def samples():
    """The folder of outside data files, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the outside sample files are not here")
    return folder
