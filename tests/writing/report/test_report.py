from html.parser import HTMLParser

import pytest
from made_up import PackagePolicy
from support import ROOT, complete, read_csv

import isofile


class Page(HTMLParser):
    def __init__(self, config):
        super().__init__()
        self.tags, self.words = [], []
        self.html = isofile.run(config).write("out", ["html"])[0].read_text(encoding="utf-8")
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words.append(data.strip())


@pytest.mark.parametrize(
    ("review", "charts", "legends"),
    [
        (
            "bop",
            28,
            [
                "Selected, +6.0%",
                "10-year fit, +5.0%",
                "Dropped",
                "Weighted, 1.050",
                "Expected, 1.005",
                "Before credibility",
            ],
        ),
        ("cpp", 17, ["Current", "Indicated", "Capped", "Before credibility"]),
    ],
)
def test_the_report_stands_alone_with_every_exhibit_and_its_charts(review, charts, legends):
    page, published = Page(f"{review}/oregon-2018"), ROOT / "inputs" / review / "oregon-2018/published"
    sections = {attributes["id"]: attributes for tag, attributes in page.tags if tag == "section"}
    assert {path.stem for path in published.glob("*.csv")} <= set(sections)
    assert all("new-sheet" in each["class"] for name, each in sections.items() if name.startswith("manual"))
    assert sum(tag == "svg" for tag, _ in page.tags) == charts
    assert {*legends, "Present", "Revised"} <= set(page.words)
    assert all(
        value.startswith("#") for _, each in page.tags for name, value in each.items() if name.endswith(("href", "src"))
    )
    assert "http" not in page.html
    assert all(exhibit.notes for exhibit in complete(f"{review}/oregon-2018").exhibits.values())


def test_the_dropped_link_ratios_are_the_filings():
    run = complete("bop/oregon-2018")
    (panel,) = next(
        chart for chart in run.filing.review.documents.charts(run) if chart.exhibit == "C8-1_state-links"
    ).panels
    latest = [
        float(row["15-27"]) for row in read_csv(ROOT / "inputs/bop/oregon-2018/published/C8-1_state-links.csv")[9:14]
    ]
    dropped = next(each.points for each in panel.series if each.name == "Dropped")
    assert sorted(value for at, value in dropped if at == 0) == [min(latest), max(latest)]


def test_users_text_is_escaped_in_tables_and_charts():
    page = Page(PackagePolicy().config)
    assert "<b>[bold]" not in page.html
    assert page.words.count("<b>[bold]$x$") >= 3
    assert "The data is synthetic." in page.html
