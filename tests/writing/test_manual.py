from support import cli, complete

from isofile.writing.manual import is_new, key_to_marks, manual_pages, struck


def test_the_default_numbers_are_the_filings():
    captions = [page.caption for page in manual_pages(complete("bop/oregon-2018"))]
    numbers = ["#1(LC)", "23.C.6.c.(3)(LC)", "29.A.39.d.(LC)", "29.B.7.b.(5)(LC)"]
    assert [caption.split()[:2] for caption in captions] == [["Table", number] for number in numbers]
    (page,) = manual_pages(complete("cpp/oregon-2018"))
    assert (page.number, page.caption) == ("MLCP-PMF-1", "Table 1. Package Modification Factors")


def with_pages(copy, text):
    lines = copy.config.read_text(encoding="utf-8").splitlines()
    kept = [line for line in lines if not line.startswith(("manual_pages", "  credit_legend", "takes_effect"))]
    copy.config.write_text("\n".join([*kept, text]), encoding="utf-8")
    return str(copy.config)


def test_the_config_heads_numbers_and_dates_the_pages(cpp):
    pages = "{package-modification-factors: {rule: Rule 7, table: Table 7.B, page: CO-1}}"
    text = f"manual_pages: {{division: Packages, state_code: '36', legend: © Us, pages: {pages}}}"
    (page,) = manual_pages(complete(with_pages(cpp, f"{text}\ntakes_effect: 2020-07-01")))
    assert (page.masthead[1], page.state, page.rule) == ("Packages", "Oregon (36)", "Rule 7")
    assert (page.caption, page.number, page.legend) == ("Table 7.B Package Modification Factors", "CO-1", "© Us")
    assert (page.edition, page.effective) == ("Edition 07-20", "Effective July 1, 2020")


def test_an_assumed_date_is_never_printed_as_the_real_one(bop):
    page = manual_pages(complete(with_pages(bop, "")))[0]
    assert (page.edition, page.effective) == ("", "Effective date to be set")


def test_a_page_that_the_review_lacks_is_named(cpp):
    config = with_pages(cpp, "manual_pages: {pages: {package-modification: {page: CO-1}}}")
    assert "no page 'package-modification'" in " ".join(cli("cpp", "run", config).stderr.split())


def test_only_figures_that_change_are_marked_up():
    rows = complete("cpp/oregon-2018").exhibits["manual_package-modification-factors"].rows
    marks = {name: (struck(cell), is_new(cell)) for name, cell in rows["34",].cells.items()}
    unchanged = dict.fromkeys(("division_two", "liability", "other_divisions"), ("", False))
    assert marks == {"property": ("0.99", True), **unchanged}
    yards = complete("bop/oregon-2018").exhibits["manual_permanent-yards"]
    assert key_to_marks(yards) == "This filing revises no figure on this page."
