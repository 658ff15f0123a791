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


@pytest.fixture(scope="session")
def samples():
    """The folder of outside data files, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the outside sample files are not here")
    return folder
