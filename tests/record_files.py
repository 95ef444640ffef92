"""Small synthetic record files in each form, and ways to read them."""

import zipfile
from datetime import date
from pathlib import Path

import duckdb
import openpyxl
import pytest
from support import write

from isofile.errors import IsofileError
from isofile.reading.fields import Field
from isofile.reading.grid import Location
from isofile.reading.records.reader import Records

FIELDS = [
    Field("policy", "text"),
    Field("territory", "code"),
    Field("effective", "date"),
    Field("premium", "amount", sign="any"),
    Field("agent", "code", optional=True),
]
HEADER = "policy,territory,effective,premium,agent\n"
CLEAN = HEADER + "007,001,2017-01-02,1234.5,Peña\n7,002,2017-09-30,-20,\nB 1,001,2016-02-29,0,X\n"
RECORDS = [
    ("007", "001", date(2017, 1, 2), 1234.5, "Peña"),
    ("7", "002", date(2017, 9, 30), -20.0, None),
    ("B 1", "001", date(2016, 2, 29), 0.0, "X"),
]
UNTIDY = (
    'Book of business\r\n"As of 9/30/2017"\r\n\r\n'
    "Policy,Territory,Effective,Premium,Agent,Remark\r"
    '="007", 001 ,1/2/2017 2:30:00 PM,"$1,234.50",Peña,"over\r\n\r\ntwo lines"\n'
    "\n,,,,,\r\nPolicy,Territory,Effective,Premium,Agent,Remark\r\n"
    '7 ,002,09/30/17,($20.00),#N/A,a 12" pipe\r\n'
    "-----,-----,-----,-----,-----,-----\r\nPage 2 of 2\r\n"
    "B 1,001,29-Feb-16, $ -   ,X\r\n"
    'Grand Total,,,"$1,214.50",,\r\n(3 rows affected)\x1a'
)


def opened(*contents, fields=FIELDS, rules=(), decimal=None, dates=None, real_codes=(), columns=(), **options):
    """`columns`, `codes` and `constants` are by field, as in a config."""
    paths = [own if isinstance(own, Path) else write(f"{'abc'[at]}.csv", own) for at, own in enumerate(contents)]
    locations = [Location(path, None, decimal, dates, real_codes, key="book") for path in paths]
    codes, constants = options.pop("codes", {}), options.pop("constants", {})
    mapped = [
        field._replace(
            headings=[columns[field.name]] if field.name in columns else None,
            is_mapped=field.name in columns,
            meanings=codes.get(field.name, {}),
            constant=constants.get(field.name),
        )
        for field in fields
    ]
    return Records(locations, mapped, rules, **options)


def said(records, kind="warning"):
    return [notice.text for receipt in records.receipts for notice in receipt.notices if notice.kind == kind]


def read(*contents, select="* EXCLUDE (record, faulty)", **options):
    records = opened(*contents, **options)
    records.check()
    return records.query(f"SELECT {select} FROM records ORDER BY record")


def column(name, *contents, **options):
    return [value for (value,) in read(*contents, select=name, **options)]


def problem(*contents, **options):
    with pytest.raises(IsofileError) as caught:
        read(*contents, **options)
    return str(caught.value)


def parquet(select):
    duckdb.execute(f"COPY ({select}) TO 'a.parquet'")
    return Path("a.parquet")


def zipped(text):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.csv", text)
    return Path("a.zip")


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("a.xlsx")
    return Path("a.xlsx")
