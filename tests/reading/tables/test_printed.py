"""Synthetic tables, laid out as ISO's filings and manual pages lay them out."""

from functools import cache
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, write

from isofile import IsofileError
from isofile.engine.filing import load_filing
from isofile.reading.grid import Location
from isofile.reading.tables.reader import read_table
from isofile.reviews import find_filing


@cache
def specs():
    filings = (load_filing(*find_filing(str(ROOT / "configs" / each / "oregon-2018.yaml"))) for each in ("bop", "cpp"))
    return {each.key.removeprefix("tables."): each.spec for one in filings for each in one.review.tables(one.config)}


def read(name, text, saved="tabs"):
    rows = [line.split("|") for line in text.strip("\n").splitlines()]
    if saved == "workbook":
        book = openpyxl.Workbook()
        book.active["A1"] = "Contents of the filing"
        sheet = book.create_sheet("Exhibit")
        for row in rows:
            sheet.append([float(cell) if cell.startswith("0.") else cell for cell in row])
        book.save("t.xlsx")
    else:
        line = "\t".join if saved == "tabs" else lambda row: f"| {' | '.join(row)} |"
        write("t.xlsx", "\n".join(map(line, rows)))
    table = read_table(Location(Path("t.xlsx")), specs()[name])
    table.refuse_repeats()
    found = {"/".join(each.key): [*each.texts.values(), *(x.value for x in each.figures.values())] for each in table}
    return found, [notice.text for notice in table.receipt.notices if notice.kind == "warning"]


PRINTED = {
    "a grid": (
        "present_loss_costs",
        "Territory|Buildings|Business Personal Property\n01|0.111|0.222\n02|0.333|0.444",
        {"buildings/01": [0.111], "contents/01": [0.222], "buildings/02": [0.333], "contents/02": [0.444]},
    ),
    "territories across": (
        "present_loss_costs",
        "Coverage|01|02\nBldg.|0.111|0.333",
        {"buildings/01": [0.111], "buildings/02": [0.333]},
    ),
    "present beside revised": (
        "present_loss_costs",
        "TABLE A3\n<u>PRESENT LOSS COSTS</u>||<u>REVISED LOSS COSTS</u>|\nTerritory|Lessors|Territory|Lessors\n"
        "01|0.011|01|0.099\nTerritory|Sales|Territory|Sales\n01|0.811|01|0.899",
        {"lessors/01": [0.011], "sales/01": [0.811]},
    ),
    "the manual page": (
        "present_loss_costs",
        "Territory|BASE LOSS COSTS||\n|PROPERTY|LIABILITY|\n|Building Per \\$100 Of Limit Of Ins.|"
        "Occupant Liability Per $100 Of Limit Of Ins.|Occupant Liability Per $1,000 Of Annual Payroll\n01|0.1|0.2|9.5",
        {"buildings/01": [0.1], "occupants/01": [0.2], "payroll/01": [9.5]},
    ),
    "blocks under titles": (
        "latest_loss_costs",
        "Business Pers. Prop.\nTerritory|Aggregate Loss Costs at Current Level|Loss Cost Level Changes\n"
        "01|$ 1,000|+1.0%\n02|2,000|+2.0%\nStatewide Total|$ 3,000|+1.7%\nAll Property\n01|5,000|+1.0%\n"
        "LIABILITY-SALES\n|Statewide Aggregate Loss Costs|Changes\nStatewide Total|$ 700|+2.4%",
        {"contents/01": [1000], "contents/02": [2000], "sales/statewide": [700]},
    ),
    "numbered columns and lines": (
        "experience",
        "BUSINESSOWNERS - LIABILITY SALES\nFiscal Year Ending|(1)|(2)|(3)\n|Aggregate Loss Costs at Current Level|"
        "Incurred Losses and Loss Adjustment Expenses|Ratio\n3/31/2021|$ 900|$ 450|0.500\n(5) Credibility||= 0.530|",
        {"sales/2021-03-31": [900, 450]},
    ),
    "on its side": (
        "burglary_expenses",
        "|2019|2020\n(1) Direct Losses Incurred|$500|$600\n(2) Direct Loss Adjustment Expenses Incurred|50|66",
        {"2019": [500, 50], "2020": [600, 66]},
    ),
    "territories in a list": (
        "permanent_yards",
        "Territory|Loss Cost Per $100|\n|01-04|05-10\n01, 02|0.2|0.3",
        {"01/01-04": [0.2], "01/05-10": [0.3], "02/01-04": [0.2], "02/05-10": [0.3]},
    ),
    "codes with names": (
        "current_pmfs",
        "top|property\n31 MOTEL/HOTEL|0.91\nAPARTMENT (32)|0.92\nIndustrial & Processing|0.97",
        {"31": [0.91], "32": [0.92], "37": [0.97]},
    ),
    "a type of policy in the corner": (
        "implicit_pmfs",
        "OFFICE (33) *****|(1) AGGREG- ATE LOSS COSTS|(2) CURRENT IMPLICIT PMF\nPROPERTY-\nBASIC GRP II|1,000|0.9\n"
        "*INL. MAR.|20|0.8\nTOTAL|1,020|0.90\nLIABILITY-\nOL&T|500|0.7\nTOTAL|500|0.70\nPROP. & LIAB. TOTAL|1,520|",
        {"33/bg2": [1000, 0.9], "33/inland_marine": [20, 0.8], "33/olt": [500, 0.7]},
    ),
    "an outline of classes": (
        "coverages.scl.analysis.cells",
        "TYPE OF POLICY|CATEGORY|ACCIDENT YEAR ENDING 03/31/21 AGGREGATE LOSS COSTS|5 - YEAR AGGREGATE LOSS COSTS|"
        "5 - YEAR EXPERIENCE RATIO\n10 MONOLINE|01 MILLS|10|50|0.5\n|02 SHOPS|20|90|0.7\n|TOTAL*|30|140|0.633\n"
        "31 MULTILINE MOTEL/HOTEL\n|01 MILLS|40|160|0.9",
        {"10/01": ["MILLS", 10, 50, 0.5], "10/02": ["SHOPS", 20, 90, 0.7], "31/01": ["MILLS", 40, 160, 0.9]},
    ),
}


@pytest.mark.parametrize("saved", ["tabs", "bars", "workbook"])
@pytest.mark.parametrize(("name", "text", "expected"), PRINTED.values(), ids=PRINTED)
def test_a_table_as_it_is_printed(name, text, expected, saved):
    assert read(name, text, saved) == (expected, [])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("present_loss_costs", "Territory|Buildings|Buildings\n01|0.1|0.2", "is repeated"),
        ("present_loss_costs", "Territory|Buildings|Contents\n01|0.1|O.2", "line 2 .* 'O.2' is not a number"),
        ("present_loss_costs", "coverage|year|loss_cost\nbuildings|2019|0.1", "no column 'territory'"),
        ("latest_loss_costs", "Territory|Buildings\n01|10\n02|20\nTotal|35", "a difference of 5"),
        ("current_pmfs", "top|property\n31 APARTMENT|0.9", "'31 APARTMENT' is not known"),
    ],
)
def test_a_fault_in_a_printed_table_is_reported(name, text, message):
    with pytest.raises(IsofileError, match=message):
        read(name, text)


def test_rows_under_an_unknown_title_do_not_join_those_above():
    found, (warning,) = read("latest_loss_costs", "Buildings\nTerritory|Loss costs\n01|10\nGlass\n02|20")
    assert found == {"buildings/01": [10]}
    assert "line 5: set aside" in warning
