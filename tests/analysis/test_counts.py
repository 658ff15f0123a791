import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic import parity_table

from spinrb.analysis import Counts, Noise, analyze, read_counts, simulate
from spinrb.sequencer import Experiment, sample_circuits

HEADER = "stage,length,sequence,pauli,parity,n_even,n_odd\n"
CLEAN = HEADER + "reference,1,a,II,ZZ,12,8\nreference,2,a,XI,ZZ,3,17\ninterleaved,4,µ,IX,ZI,0,21\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "counts.csv").write_bytes(text.encode(encoding))
        return read_counts(tmp_path / "counts.csv")

    return from_text


def test_a_clean_file(read):
    assert pd.DataFrame(read(CLEAN).columns).to_csv(index=False, lineterminator="\n") == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read(CLEAN.replace("\n", "\r\n"), encoding) == read(CLEAN)


SAVED = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "spaces": CLEAN.replace(",", " , "),
    "capitals": CLEAN.upper().replace(",A,", ",a,").replace("µ".upper(), "µ"),
    "small letters": CLEAN.lower(),
    "title and comments": 'Sample 7, "cooldown 3\n# stage, length and sequence\n\nsep=,\n'
    + CLEAN
    + "# end\n",
    "header as a comment": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "an index and a note": "".join(
        f'{k or ""},{row},"one,\ntwo"\n' for k, row in enumerate(CLEAN.split())
    ).replace('"one,\ntwo"', "note", 1),
    "reordered": "\n".join(",".join(row.split(",")[::-1]) for row in CLEAN.split()),
    "quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in CLEAN.split()),
    "decimal point": CLEAN.replace("12", "12.0").replace("17", "1.7e+01"),
    "full-width digits": CLEAN.replace("12", "１２"),
    "decimal comma": CLEAN.replace(",", ";").replace("12", "12,0"),
    "three decimals": CLEAN.replace("8\n", "8.000\n").replace("17", "17.000").replace("21", "21.000"),
    "a title that lists the columns": "Columns: " + HEADER.replace(",", ", ") + CLEAN,
    "R's row labels": "".join(
        f'"{k}" ' * (k > 0) + row.replace(",", " ") + "\n" for k, row in enumerate(CLEAN.split())
    ),
    "columns of a lab's own": CLEAN.replace("\n", ",3,4,20\n").replace("3,4,20", "N0,N1,shots", 1),
    "repeated header": CLEAN.replace("interleaved", HEADER + "interleaved"),
    "a # in every label": "run," + HEADER + "".join(f"#3,{row}" for row in CLEAN.splitlines(True)[1:]),
    "a row commented out": CLEAN + "#reference,1,b,II,ZZ,1,1\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(read, way):
    assert read(SAVED[way]) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,17", "-3,17", "line 5: n_even is '-3'"),
        ("3,17", "3,17.5", "line 5: n_odd is '17.5'"),
        ("3,17", "3,nan", "line 5: n_odd is empty"),
        ("3,17", "3,1e400", "line 5: n_odd is '1e400'"),
        ("3,17", '3,"1,000"', "line 5: n_odd is '1,000'. That is ambiguous"),
        ("3,17", "3,", "line 5: n_odd is empty"),
        ("3,17", "3,0,17,0", "line 5: this row cannot be split"),
        ("2,a", '2,"a', "line 5: this row cannot be split"),
        ("2,a", "2,", "line 5: sequence is empty"),
        ("XI", "XQ", "line 5: unknown pauli 'XQ'"),
        ("XI", "XII", "line 5: unknown pauli 'XII'"),
        ("ZI", "XZ", "line 6: unknown parity 'XZ'"),
        ("interleaved", "interlaved", "line 6: stage is 'interlaved'. Did you mean 'interleaved'"),
        ("n_odd", "odd", "line 3: the header has no column 'n_odd'"),
        ("pauli", "pauly", "line 3: the header has no column 'pauli'"),
        ("pauli", "length", "line 3: the column 'length' is given twice"),
        (HEADER, "", "no header"),
        (HEADER, "reference,1,b,II,ZZ,1,1\n" + HEADER, "line 3: a row of counts is above the header"),
        ("inter", HEADER.replace("n_even,n_odd", "n_odd,n_even") + "inter", "line 6: this header differs"),
        ("inter", HEADER.replace("\n", ",batch\n") + "inter", "line 6: this header differs"),
        (CLEAN, "stage,length,sequence,pauli,basis,n0,n1\nref,1,a,I,Y,1,1\n", "line 4: basis is 'Y'"),
        (CLEAN, HEADER, "no rows"),
        (
            CLEAN,
            f",{HEADER}0,ref,1,a,II,ZZ,1,1\n# 1,ref,2,a,II,ZZ,1,1\n",
            "line 5: the # may comment this row",
        ),
        (
            CLEAN,
            HEADER + "".join(f"ref,{thousands}.000,a,II,ZZ,1,1\n" for thousands in (1, 2, 4)),
            "line 4: length is '1.000'. That is ambiguous",
        ),
        (
            CLEAN,
            "stage,length,sequence,survived,shots,batch\nref,1,a,1,1,23:00\nref,2,a,1,1,00:30\n",
            "may not sort as they are written",
        ),
        (CLEAN, HEADER + "reference,1,a,II,ZZ,,\n", "counts are all empty"),
        (CLEAN, "stage,length,sequence,survived,shots\nreference,1,a,11,10\n", "line 4: more shots survived"),
        (
            CLEAN,
            "stage,length,sequence,survived,shots,spinrb_format\nreference,1,a,1,1,2\n",
            "Upgrade spinrb",
        ),
        (
            CLEAN,
            "stage,length,sequence,survived,shots,spinrb_format\nref,1,a,1,1,1\nref,2,a,1,1,1\nTotal,3,,2,2,2\n",
            "line 6: .* remove the row if it holds totals",
        ),
    ],
)
def test_mistakes_name_the_line(read, old, new, message):
    with pytest.raises(ValueError, match=f"counts.csv.*{message}"):
        read("A title\n\n" + CLEAN.replace(old, new))


def test_a_standard_table_with_a_column_named_parity(read):
    clean = "stage,length,sequence,survived,shots\nreference,1,a,9,10\n"
    assert read(clean.replace("shots", "shots,parity,n0").replace("10", "10,ZZ,1")) == read(clean)


@pytest.mark.parametrize("missing", ["NaN", "NA", "#N/A"])
def test_ways_to_write_a_row_that_was_not_played(read, missing):
    assert read(CLEAN.replace("3,17", f"{missing},{missing}")) == read(CLEAN.replace("3,17", ","))


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(250_000_001)
    with pytest.raises(ValueError, match="limit is 250 MB"):
        read_counts(tmp_path / "large.csv")


def test_rows_come_in_any_order_and_add_up():
    table = parity_table().drop(columns="batch")
    half = table.assign(n_even=table["n_even"] // 2, n_odd=0)
    rest = table.assign(n_even=table["n_even"] - half["n_even"])
    shuffled = pd.concat([half, rest]).query("n_even + n_odd > 0").sample(frac=1, random_state=0)
    added = analyze(Counts.from_table(shuffled))
    assert replace(added, notes=()) == analyze(Counts.from_table(table))
    assert "were added to them as more shots" in added.notes[0]


def test_arrays_pandas_and_a_file_agree(read):
    table = parity_table(sequences=2)
    counts = read(table.to_csv())
    assert Counts.from_table(table.convert_dtypes()) == counts
    assert Counts.from_table({name.upper(): list(table[name]) for name in table}) == counts
    assert Counts.from_table(table.astype({"n_even": float, "stage": "category"})) == counts
    with pytest.raises(ValueError, match=r"row 0: n_even is '0\.5'"):
        Counts.from_table(table.assign(n_even=0.5))
    with pytest.raises(ValueError, match="flat arrays of one length"):
        Counts.from_table({"stage": ["reference"], "length": [1, 2]})


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"readout": "spins", "gate": "iSWAP", "qubits": ["left", "right"]},
        {"protocol": "simultaneous", "qubits": 3, "readout": "spins"},
        {"protocol": "standard", "qubits": 1, "gate": "SX"},
        {"protocol": "cnot-dihedral", "paulis": "per-shot"},
        {"protocol": "custom", "qubits": 1, "generators": ["H", "Z"], "subgroup": ["H", "Z"]},
    ],
)
def test_our_own_table_is_enough_to_repeat_the_result(tmp_path, keys):
    circuits = sample_circuits(Experiment(lengths=[1, 4, 12, 30], sequences=12, seed=1, **keys))
    counts = simulate(circuits, Noise(layer=[{"depolarizing": 0.04}, {"leakage": 0.002}]))
    counts.to_csv(tmp_path / "counts.csv")
    result = analyze(counts)
    assert result.reference.fidelity is not None
    assert analyze(read_counts(tmp_path / "counts.csv")).to_dict() == result.to_dict()

    assert Counts.from_table(pd.DataFrame(counts.columns)) == counts

    table = pd.read_csv(tmp_path / "counts.csv")
    assert len(table) == len(circuits)
    assert analyze(Counts.from_table(table.query("length > 1"))).qubits == result.qubits


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    labels = ["=1+1", "-3", "'=x", 'a,"b', "#7", "007"]
    counts = Counts.from_table(
        {"stage": "reference", "length": 1, "sequence": labels, "survived": 1, "shots": 2}
    )
    counts.to_csv(tmp_path / "counts.csv")
    with (tmp_path / "counts.csv").open(encoding="utf-8") as file:
        assert not any(row["sequence"].startswith("=") for row in csv.DictReader(file))
    assert read_counts(tmp_path / "counts.csv") == counts


def test_batches_may_be_labels(read):
    text = "stage,length,sequence,survived,shots,batch\n" + "".join(
        f"ref,1,0,1,1,b{k}\n" for k in (10, 9, 11)
    )
    assert read(text).columns["batch"].tolist() == [1, 0, 2]


def test_local_times_are_put_in_order_or_refused(read):
    def order(*times):
        rows = "".join(f"ref,1,0,1,1,{time}\n" for time in times)
        return read("stage,length,sequence,survived,shots,batch\n" + rows).columns["batch"].tolist()

    assert order("2025-06-01 01:00", "2025-05-31 23:00") == [1, 0]
    assert order("20250601-01:00", "20250531-23:00") == [1, 0]
    assert order("31.05.2025 1:00", "30.05.2025 23:00") == [1, 0]
    assert order("2025-06-01 11:00 AM", "2025-06-01 9:12:00 AM") == [1, 0]
    assert order("10:00 2025-05-31", "9:00 2025-05-31") == [1, 0]
    assert order("May 31", "May 9") == [1, 0]
    assert order("2 decay", "1 marker") == [1, 0]
    for times in [
        ("31.05.2025 23:00", "01.06.2025 01:00"),
        ("11:00 AM", "1:00 PM"),
        ("2025-06-01 12:30 AM", "2025-06-01 1:00 AM"),
        ("2025-06-01 11:00 a.m.", "2025-06-01 1:00 p.m."),
        ("2025-06-01 11:00 AM PDT", "2025-06-01 1:00 PM PDT"),
        ("23:00 2025-05-31", "00:30 2025-06-01"),
        ("31-May-2025", "01-Jun-2025"),
        ("May 31", "June 1"),
        ("12:00", "1:00"),
        ("23-00-00", "00-30-00"),
        ("31.05.25 23:00", "01.06.25 00:30"),
        ("May 31 23:00 2025", "Jun 1 00:30 2025"),
    ]:
        with pytest.raises(ValueError, match="may not sort"):
            order(*times)


def test_a_sequence_number_saved_as_a_float_names_the_same_sequence(read):
    assert read(CLEAN.replace(",a,", ",3.0,")) == read(CLEAN.replace(",a,", ",3,"))


@pytest.mark.parametrize(
    ("outcomes", "message"), [(np.ones((2, 24)), "shape"), (np.full((24, 2), 0.5), "whole numbers")]
)
def test_outcomes_must_fit_their_circuits(outcomes, message):
    with pytest.raises(ValueError, match=message):
        Counts.from_circuits(sample_circuits(Experiment(lengths=[1], sequences=1)), outcomes)
