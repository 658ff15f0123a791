import re
import subprocess
import sys
from dataclasses import astuple
from pathlib import Path

import pytest
from qcodes.instrument_drivers.rohde_schwarz import RohdeSchwarzSGS100A
from racks import ADAPTERS, bench

from spinrb.drivers import Awg, Digitizer, Source
from spinrb.drivers.adapters import find_adapter
from spinrb.sequencer import InputError

LAB = """
from spinrb.drivers import Source
from spinrb.drivers.adapters._sgs100a import Sgs100aAdapter

class Ours(Sgs100aAdapter):
    pass

class Unfinished(Source):
    def start(self):
        pass
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    (tmp_path / "lab_adapters.py").write_text(LAB, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("adapter", ADAPTERS.values())
def test_a_driver_its_path_and_its_subclass_find_the_adapter(adapter):
    role = next(role for role in (Awg, Source, Digitizer) if issubclass(adapter, role))
    subclass = type("Labs", (adapter.driver_class(),), {})
    for driver in (adapter.driver, adapter.driver_class(), subclass):
        assert find_adapter(role, driver) is adapter


def test_another_class_of_the_same_name_or_another_role_finds_none():
    with pytest.raises(InputError, match="has no adapter for the role Source"):
        find_adapter(Source, type("RohdeSchwarzSGS100A", (), {}))
    with pytest.raises(InputError, match="Use one of TektronixAWG5014, TektronixAWG5208"):
        find_adapter(Awg, RohdeSchwarzSGS100A)


def test_a_lab_names_its_own(lab):
    adapter = find_adapter(Source, RohdeSchwarzSGS100A, "lab_adapters.Ours")
    assert (adapter.__name__, adapter.twin) == ("Ours", "SGS100A")


@pytest.mark.parametrize(
    ("role", "driver", "named", "words"),
    [
        (Source, RohdeSchwarzSGS100A, "lab_adapters.Typo", "cannot be imported"),
        (Source, RohdeSchwarzSGS100A, "Ours", "package.module.Class"),
        (Source, RohdeSchwarzSGS100A, "os.path", "is not a class"),
        (
            Source,
            RohdeSchwarzSGS100A,
            "lab_adapters.Unfinished",
            "Define driver, limits, configure, identify",
        ),
        (Awg, RohdeSchwarzSGS100A, "lab_adapters.Ours", "Derive it from spinrb.drivers.Awg"),
        (Source, dict, "lab_adapters.Ours", "is of another class, dict"),
    ],
)
def test_a_wrong_adapter_is_refused(lab, role, driver, named, words):
    with pytest.raises(InputError, match=words):
        find_adapter(role, driver, named)


def test_the_adapters_need_no_stock_driver_and_a_missing_extra_is_named():
    script = """
import sys

class WithoutTheExtra:
    def find_spec(self, name, *_):
        if name == "qcodes_contrib_drivers":
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, WithoutTheExtra())
from spinrb.drivers import Source
from spinrb.drivers.adapters import find_adapter, shipped_adapters

e8267d, _ = shipped_adapters(Source)
assert not [name for name in sys.modules if "instrument_drivers." in name or name == "spinrb.drivers.sim"]
find_adapter(Source, e8267d.driver)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.stderr.strip().endswith("pip install qcodes_contrib_drivers"), done.stderr


def test_the_example_in_the_docs_works():
    page = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    with bench() as rack:
        source = names["LabSource"](rack.mw.instrument)
        source.configure(5e9, 1.5)
        source.start()
        assert astuple(rack.twins["mw"].tone) == (5e9, 1.5, True, True, True, 500e6)
        source.make_safe()
        assert rack.rack.outputs_on == []
