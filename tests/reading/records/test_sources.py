"""Patterns and checksums."""

import hashlib
from pathlib import Path
from threading import Event

import pytest
from support import write

from isofile.errors import IsofileError
from isofile.reading.records.sources import checksums_of, matching


def found(*names):
    return [path.as_posix() for path in matching(Path(), names)]


def test_a_pattern_gives_its_files_in_one_order():
    for name in ("part-10.CSV", "part-2.csv", "~$part-2.csv", "book [1].csv", "book 1.csv", "old [2016]/a.csv"):
        write(name, "")
    assert found("*part-*.csv") == ["part-2.csv", "part-10.CSV"]
    assert found("book [1].csv", "old [2016]\\*.csv") == ["book [1].csv", "old [2016]/a.csv"]
    assert found("book [0-9].csv") == ["book 1.csv"]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["*.parquet"], "matches it as a pattern"), (["a.csv", "*.csv"], "is named twice"), (["b.csv"], "no such file")],
)
def test_names_that_give_no_files_or_one_twice_are_refused(names, message):
    write("a.csv", "")
    with pytest.raises(IsofileError, match=message):
        found(*names)


def test_line_ends_change_only_the_exact_checksum_of_text():
    plain, windows, binary = b"a,b\n1,2\n", b"a,b\n1,2\r\n", b"PAR1\r\n"
    paths = [write(f"{at}.csv", content) for at, content in enumerate((plain, windows, binary))]
    one, other, third = (hashlib.sha256(content).hexdigest() for content in (plain, windows, binary))
    assert checksums_of(paths, Event()) == [(one, one), (other, one), (third, third)]
