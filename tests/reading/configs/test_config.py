import pytest
from support import cli, figure, refusal, write

import isofile


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("year_weights:", "year_weight:", "year_weight: unknown key. Did you mean 'year_weights'?"),
        ("  tolerance:", "  tolerence:", "credibility.tolerence: unknown key. Did you mean 'tolerance'?"),
        ("  burglary:   ", "  burglery:   ", "trend.burglery: 'burglery' is not known. Did you mean 'burglary'?"),
        ("filing: BP", "state: BP", "state: is repeated from line 6"),
        ("probability: 0.95", "probability: 95", "95 is out of range. Write a number above 0 and below 1"),
        ("15: 5000000", "15: -5", "development.k.15: -5 is out of range"),
        ("15: 5000000", "16: 5000000", "no state link ratio starts there. Choose from: 15, 27"),
        ("tail: 1.000", "tail: .nan", "'.nan' is not a number"),
        ("0.25, 0.30]", "0.25, 0.25]", "the weights add up to 0.95, not 1. Add 0.05"),
        ("experience_ending: 2017-09-30", "experience_ending: 2017-08-31", "is not the end of a quarter"),
        ("effective: 2019-03-01", "effective: 2017-03-01", "is before experience_ending"),
        ("average: best-3-of-5", "average: volumes", "Did you mean 'volume'?"),
        ("format: 1", "format: 2", "newer than this isofile"),
        ("review: bop", "review: cpp", "this command is for 'bop'"),
        (
            "  experience: experience.csv",
            "  experience: experiance.csv",
            "no such file. Did you mean 'experience.csv'?",
        ),
        ("  quarters: 12", "\tquarters: 12", "Indent with spaces"),
        ("state: Oregon", "state: !!python/object:os.system x", "is not allowed"),
    ],
)
def test_a_fault_gets_its_file_line_and_a_suggestion(bop, old, new, message):
    line = bop.line_of(old)
    bop.set(old, new)
    said = refusal("bop", "run", "copy")
    assert f"copy.yaml, line {line}" in said
    assert message in said


def test_a_missing_key_is_placed_at_its_section(bop):
    bop.set("  last_approval: 2018-03-01", "")
    assert f"line {bop.line_of('dates:')}, dates.last_approval: is missing. Add it" in refusal("bop", "run", "copy")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_as_windows_saves_it_keeps_its_codes_and_dates(bop, encoding):
    text = (
        bop.config.read_text()
        .replace("Oregon", "NO")
        .replace("BP-2018-RLA1", "010 é")
        .replace("2019-03-01", "3/1/2019")
    )
    text = text.replace("../../inputs/bop/", "..\\..\\inputs\\bop\\").replace("15: 5000000", "15: 5,000,000")
    write(bop.config, text.replace("\n", "\r\n").encode(encoding))
    shown = cli("bop", "run", "copy").stdout
    assert "NO Businessowners, 010 é" in shown
    assert "overall +2.0%" in shown


def test_aliases_and_merges_work(bop):
    bop.set("fire_buildings:    {", "fire_buildings: &fire {")
    bop.set("fire_contents:     {severity_pct: 6.0,", "fire_contents: {<<: *fire,")
    assert figure(isofile.run(bop.config), "C5_loss-trend-adjustments", "contents", "fire", "final_lta") == 1.005


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "passes the limit"),
        ("a: " + "[" * 100_000, "nested deeper than the limit"),
        ("a: &a [*a]", "refers to no finished"),
        ("#" * 2_000_001, "limit of 2 MB"),
        ("", "holds no settings"),
        ("a: 1\n---\nb: 2", "second YAML document"),
    ],
    ids=["aliases", "depth", "cycle", "size", "empty", "two documents"],
)
def test_limits_are_refused(text, message):
    assert message in refusal("bop", "run", write("c.yaml", text))


def test_check_reports_the_config_and_the_tables_at_once(bop):
    bop.set("probability: 0.95", "probability: 95")
    bop.set("swing_caps:", "swing_cap:")
    bop.edit("experience.csv", "16419729", "lots")
    bop.edit("experience.csv", "4852208", "-1")
    bop.edit("sales-triangle.csv", "2004,", "2003,")
    bop.edit("indices.csv", "2016-06-30,114.2,116.1\n", "")
    lines = cli("bop", "check", "copy", status=2).stderr.splitlines()
    expected = ["probability", "swing_cap", "'lots'", "is -1", "2003 is repeated", "quarter_ending 2016-06-30"]
    assert len(lines) == len(expected)
    assert all(any(each in line for line in lines) for each in expected)


def test_check_goes_past_a_faulty_coverage(cpp):
    cpp.set("fit: one-way", "fit: oneway")
    cpp.set("category: {k: 15000000, digits: 2}", "category: {}")
    cpp.edit("mc-cells.csv", "1.922", "x")
    cpp.edit("olt-carried.csv", "top,31,1.088,\n", "")
    said = cli("cpp", "check", "copy", status=2).stderr
    assert all(
        each in said
        for each in ("Did you mean 'one-way'?", "mc-cells.csv, line 2", "no row for variable top, level 31")
    )


@pytest.mark.parametrize("review", ["bop", "cpp"])
def test_oregon_checks_clean(review):
    result = cli(review, "check")
    assert "no problems" in result.stdout
    assert not result.stderr


@pytest.mark.parametrize("path", [r"C:\Users\me\tables", r"D:\new\tables", r"..\bop\copy", r"tables\new"])
def test_a_windows_path_in_double_quotes_is_named_as_the_cause(bop, path):
    bop.set("inputs: ../../inputs/bop/copy", f'inputs: "{path}"')
    assert f"line {bop.line_of(path)}: in double quotes, a Windows path" in refusal("bop", "run", "copy")


def test_a_workbook_is_no_config():
    write("book.xlsx", b"PK\x03\x04\x00\x00")
    assert "is a workbook or a PDF, where a YAML config belongs" in refusal("bop", "run", "book.xlsx")


@pytest.mark.parametrize(
    ("setting", "is_doubtful"),
    [
        ("trend.sales.severity_pct=0.03", True),
        ("trend.sales.frequency_pct=-0.025", True),
        ("swing_caps.sales.max_decrease_pct=0.1", True),
        ("trend.sales.severity_pct=0.03%", False),
        ("trend.sales.severity_pct=0.5", False),
        ("trend.sales.severity_pct=0", False),
        ("wind_hail.step_pct=", False),
    ],
)
def test_a_percent_that_looks_like_a_fraction_is_warned_of(setting, is_doubtful):
    assert ("To keep it, write" in cli("bop", "run", "--stage", "expenses", "--set", setting).stderr) == is_doubtful
