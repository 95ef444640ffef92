"""Premium records as systems export them. In the cases, territory 002 earns 100 units of payroll a year."""

import re

import pytest
from small_book import Book, lines_of, premiums, saved, with_columns, with_policies

from isofile import IsofileError

HEADER = "territory,coverage,effective,expiration,exposure,policy"


def test_an_audit_is_earned_over_its_policys_term():
    assert premiums(with_policies("p-audit-date.csv")).earned() == pytest.approx(
        [100, 100, 100, 125, 100 + 50 * 182 / 365]
    )


def test_an_audit_keeps_to_the_days_in_force_of_the_term_that_had_ended():
    rows = [
        "002,payroll,2015-10-01,2016-10-01,100000,A",
        "002,payroll,2016-04-01,2016-10-01,-100000,A",
        "002,payroll,2016-10-01,2017-10-01,100000,A",
        "002,payroll,2016-12-01,2016-12-01,-10000,A",
    ]
    book = premiums(saved("p.csv", [HEADER, *rows]))
    assert book.earned()[3:] == pytest.approx([50 - 10, 100])
    assert book.earned("earned_risks")[3:] == pytest.approx([0.5, 1])
    assert "audits dated within a policy's next term: 1 row, with exposure of -10,000" in book.warnings


def test_written_amounts_are_for_their_own_term():
    assert "set records.premium_amounts to written" in premiums("p-cancel-prorata.csv").warnings
    book = premiums("p-cancel-prorata.csv", premium_amounts="written")
    assert book.earned()[-1] == pytest.approx(100 * 183 / 365, abs=0.001)
    assert book.earned("earned_risks")[-1] == pytest.approx(183 / 365, abs=0.001)


def test_images_replace_each_other():
    file = with_policies("p-endorse-image.csv")
    assert "set records.premium_rows to images" in premiums(file).warnings
    book = premiums(file, premium_rows="images")
    assert book.earned()[-1] == pytest.approx(100 + 20 * 182 / 365)
    assert book.earned("earned_risks")[-1] == pytest.approx(1)


def test_a_late_image_of_the_old_term_leaves_the_renewal_alone():
    rows = [
        "002,payroll,2015-10-01,2016-10-01,100000,A,2015-09-01",
        "002,payroll,2016-10-01,2017-10-01,200000,A,2016-08-01",
        "002,payroll,2015-10-01,2016-10-01,130000,A,2016-12-01",
    ]
    book = premiums(saved("p.csv", [f"{HEADER},transaction_date", *rows]), premium_rows="images")
    assert book.earned()[3:] == pytest.approx([130, 200])


def test_an_open_ended_policy_is_still_in_force():
    assert premiums("p-open.csv").earned("earned_risks")[-1] == pytest.approx(1 + 183 / 365)


def test_risks_are_counted_from_the_policies():
    assert premiums(with_policies("p-no-risks.csv")).earned("earned_risks") == pytest.approx([1] * 5)


@pytest.mark.parametrize(
    ("file", "settings", "message"),
    [
        ("p-audit-date.csv", {}, "line 38, column expiration: .* its term is unknown"),
        ("p-cancel-twice.csv", {}, "line 38, column exposure: .* territory 002 is below zero in 2016-10 to 2017-03"),
        ("p-no-risks.csv", {}, "no column 'risks', and no 'policy'"),
        ("p-endorse-image.csv", {"premium_rows": "images"}, "no column 'policy'"),
        ("p-open.csv", {"premium_amounts": "written"}, "line 38, column expiration: is open"),
    ],
)
def test_what_cannot_be_earned_is_refused(file, settings, message):
    with pytest.raises(IsofileError, match=message):
        premiums(file, **settings)


def test_a_policy_cancelled_twice_is_refused_though_others_hide_it():
    rows = ["001,payroll,2016-04-01,2017-04-01,500,1,X", *["001,payroll,2016-10-01,2017-04-01,-500,-1,X"] * 2]
    with pytest.raises(IsofileError, match="line 40, column exposure: takes off more than its policy has"):
        premiums(with_policies("p.csv", *rows))


def test_given_risks_leave_the_policy_column_nothing_to_refuse():
    rows = [
        f"002,payroll,{start},2017-10-01,{amount},{risks},{policy}"
        for start, amount, risks, policy in (
            ("2016-10-01", 5000, 1, "X,1"),
            ("2016-10-01", 5000, 1, "X,2"),
            ("2016-10-01", -10_000, -2, "X,1"),
            ("2016-10-01", 5000, 1, "Y,1"),
            ("2016-10-01", 2000, 0, "Y-1,1"),
            ("2017-04-01", -7000, -1, "Y,1"),
        )
    ]
    book = premiums(with_columns("p.csv", "policy,location", lambda _: "1.23457E+11,#REF!", *rows))
    assert book.earned()[-1] == pytest.approx(100 + 7 * 182 / 365)
    assert "cancels more than it has under that policy, coverage and territory: 1 row" in book.warnings
    with pytest.raises(IsofileError, match="column policy: has lost digits"):
        premiums(with_columns("p-no-risks.csv", "policy", lambda _: "1.23457E+11"))


def test_property_rows_of_no_days_and_terms_a_day_short_are_warned_of():
    header, *lines = lines_of("p.csv")
    short = [re.sub(r"(-04-01,\d+)-04-01", r"\1-03-31", line) for line in lines]
    book = Book("premium-records", premiums=saved("p.csv", [header, *short, "001,contents,2016-05-01,2016-05-01,70,0"]))
    assert "has 1 row, with exposure of 70, that start and end on one day" in book.warnings
    assert "terms that end a day short of a year" in book.warnings


def test_images_that_cannot_be_put_in_order_are_refused():
    with pytest.raises(IsofileError, match="line 38, column policy: has another image"):
        premiums(with_policies("p.csv", "002,payroll,2016-04-01,2017-04-01,7,1,P31"), premium_rows="images")


def test_a_record_without_a_state_is_refused_among_several():
    header, *lines = lines_of("p.csv")
    rows = [f"state,{header}", *(f"XA,{line}" for line in lines), ",002,payroll,2016-10-01,2017-10-01,5000,1"]
    assert premiums(saved("p.csv", rows)).earned()[-1] == pytest.approx(105)
    with pytest.raises(IsofileError, match="line 38, column state: is blank, in a file of several states"):
        premiums(saved("p.csv", [*rows, f"XB,{lines[0]}"]))


def test_a_doubled_file_is_warned_of_however_large(monkeypatch):
    monkeypatch.setattr("isofile.bop.records.policies._MOST_WITHOUT_POLICY", 0)
    header, *lines = lines_of("p.csv")
    warnings = premiums(saved("p.csv", [header, *lines, *lines])).warnings
    assert "12 repeated rows" in warnings
    assert "add 60,600,000 of exposure" in warnings


def test_a_missing_year_is_named_by_its_months():
    warnings = Book("data-quality", payroll_only=True, premiums="p-missing-2015.csv").warnings
    assert "no payroll exposure in 2015-04 to 2016-03. That is about 10,100,000 less" in warnings


def test_losses_without_exposure_are_named_by_territory_and_year():
    warnings = Book("data-quality", payroll_only=True, premiums="p-002-left.csv").warnings
    assert "losses of 800 in territory 002" in warnings
    assert "years ending 2014-09-30, 2015-09-30, 2016-09-30, 2017-09-30" in warnings
