"""A config's record files: their mappings, checksums and notices. All the records are synthetic."""

import gc
import hashlib

import pytest
from support import write

from isofile.engine.filing import load_filing
from isofile.engine.records import records_of
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.fields import Field
from isofile.reading.records.mapping import RecordFile
from isofile.reviews import find_filing

FIELDS = [Field("territory", "code"), Field("premium", "amount")]
BOOK = "Zip,Written\n2134,10\n97201,20\nTotal,30\n"


@pytest.fixture
def run(bop):
    return Run(load_filing(*find_filing("copy")))


def tally(run, files, settings):
    for name, text in files.items():
        write(run.filing.inputs_folder / name, text)
    with records_of(run, "book", RecordFile.model_validate(settings), FIELDS) as records:
        return records.tally(["territory"], ["sum(premium)"])


def test_tables_map_columns_and_codes_and_count_among_the_inputs(run):
    files = {
        "book.csv": BOOK.replace("\n", "\r\n"),
        "layout.csv": "column,heading\nTerritory,Zip\npremium,Written\n",
        "zips.csv": "County,ZIP,Territory\nA,02134,001\nB,97201,002\n",
    }
    settings = {"file": "book.csv", "column_table": "layout.csv", "code_tables": {"territory": "zips.csv"}}
    assert tally(run, files, settings | {"codes": {"territory": {"97201": "003"}}}) == [("001", 1, 10), ("003", 1, 20)]
    for key, name in zip(("book", "book.column_table", "book.code_tables.territory"), files, strict=True):
        assert run.inputs.checksums[key] == hashlib.sha256(files[name].encode()).hexdigest()
    assert run.inputs.digests["book"] == hashlib.sha256(BOOK.encode()).hexdigest()
    assert "book.csv, line 4: set aside as a total that adds up." in [notice.text for notice in run.notices]


def test_a_copy_that_a_pattern_takes_in_is_warned_of(run):
    files = dict.fromkeys(["book1.csv", "book2.csv"], "territory,premium\n1,10\n")
    assert tally(run, files, ["book*.csv"]) == [("1", 2, 20)]
    assert "book2.csv: is a copy of book1.csv, so any records in it count twice." in run.warnings


@pytest.mark.parametrize(
    ("settings", "zips", "message"),
    [
        ({"columns": {"teritory": "Zip"}}, "", "Did you mean 'territory'"),
        ({"code_tables": {"territory": "zips.csv"}}, "zip,territory\n1,a\n1,b\n", "line 3: '1' is given two meanings"),
        ({"code_tables": {"territory": "zips.csv"}}, "1,a\n2,b\n", "needs the columns"),
        ({"code_tables": {"territory": "none.csv"}}, "", "none.csv: no such file"),
    ],
)
def test_a_wrong_mapping_is_refused(run, settings, zips, message):
    with pytest.raises(IsofileError, match=message):
        tally(run, {"book.csv": BOOK, "zips.csv": zips}, {"file": "book.csv", **settings})


def test_kept_records_last_as_long_as_they_are_held(run, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    write(run.filing.inputs_folder / "book.csv", "territory,premium\n1,10\n")
    with records_of(run, "book", RecordFile(file="book.csv"), FIELDS, keep=True) as records:
        pass
    assert records.query("SELECT premium FROM records") == [(10,)]
    del records
    gc.collect()
    assert not list(tmp_path.glob("isofile-*"))
