from importlib.metadata import version

import pytest


def test_version(spinrb):
    assert spinrb("--version") == (0, f"spinrb {version('spinrb')}\n", "")


@pytest.mark.parametrize("command", [[], ["run"]])
def test_h_is_help(spinrb, command):
    status, out, _ = spinrb(*command, "-h")
    assert (status, out) == (0, spinrb(*command, "--help").out)


def test_no_description_is_cut_short(spinrb):
    listing = spinrb("--help").out.partition("Commands:")[2]
    assert "propose better settings." in " ".join(listing.split())
    assert "..." not in listing
