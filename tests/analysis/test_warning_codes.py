"""The codes by which programs tell warnings apart."""

import copy
import json
import re
from dataclasses import fields, replace
from pathlib import Path

import pytest
from synthetic import analyzed, typical_parities

from spinrb.analysis import CodedWarning, Result, WarningCode

MANUAL = Path(__file__).parents[2] / "docs" / "analysis.md"


@pytest.fixture(scope="module")
def result():
    return analyzed(typical_parities(lengths=(4, 32)))


def test_each_warning_has_its_code_and_stays_plain_text(result):
    assert result.warning_codes == ("few-lengths", "few-lengths")
    assert [warning.stage for warning in result.coded_warnings] == ["reference", "interleaved"]
    assert {type(each) for each in (*result.warnings, *result.warning_codes)} == {str}
    assert json.loads(json.dumps(result.to_dict()))["warning_codes"] == list(result.warning_codes)
    assert copy.deepcopy(result).warning_codes == result.warning_codes


def test_added_warnings_come_first_with_or_without_a_code(result):
    extended = result.extended(["The fridge was warm.", CodedWarning(WarningCode.PARTIAL_RUN, "Unfinished.")])
    assert extended.warnings == ("The fridge was warm.", "Unfinished.", *result.warnings)
    assert extended.warning_codes == ("other", "partial-run", *result.warning_codes)


def test_codes_follow_warnings_that_are_replaced(result):
    assert replace(result, warnings=()).warning_codes == ()
    assert replace(result, warnings=(result.warnings[1], "Mine.")).warning_codes == ("few-lengths", "other")


def test_a_result_can_be_made_without_codes(result):
    arguments = [getattr(result, field.name) for field in fields(result) if not field.kw_only]
    assert Result(*arguments).warning_codes == ("other", "other")


def test_the_manual_lists_every_code_and_no_other():
    section = MANUAL.read_text("utf-8").split("## Warnings\n")[1].split("\n## ")[0]
    first_cells = [line.split("|")[1] for line in section.splitlines() if line.startswith("|")]
    listed = re.findall(r"`([a-z]+(?:-[a-z]+)*)`", " ".join(first_cells))
    assert sorted(listed) == sorted(WarningCode)
