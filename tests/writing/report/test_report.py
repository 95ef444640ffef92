import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from made_up import PackagePolicy
from support import ROOT, complete

from isofile.writing.outputs import write_outputs


class Page(HTMLParser):
    def __init__(self, config):
        super().__init__()
        self.tags, self.words, self.run = [], [], complete(str(config))
        (name,) = write_outputs(self.run, Path("out"), ["html"])
        self.html = Path("out", name).read_text(encoding="utf-8")
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words.append(data.strip())


@pytest.mark.parametrize(
    ("review", "words"),
    [
        ("bop", ["Selected, +6.0%", "10-year fit, +5.0%", "Dropped", "Weighted, 1.050", "Property, by territory"]),
        ("cpp", ["Current", "Indicated", "Capped", "Before credibility", "MLCP-PMF-1"]),
    ],
)
def test_the_report_stands_alone_with_every_exhibit_and_its_charts(review, words):
    page, published = Page(f"{review}/oregon-2018"), ROOT / "inputs" / review / "oregon-2018/published"
    names = {attributes.get("id") for _, attributes in page.tags}
    assert {path.stem for path in published.glob("*.csv")} <= names
    assert set(words) <= set(page.words)
    links = [value for _, attrs in page.tags for name, value in attrs.items() if name.endswith(("href", "src"))]
    assert {f"#{name}" for name in page.run.exhibits} <= set(links) <= {f"#{name}" for name in names}
    assert "http" not in page.html
    assert ROOT.as_posix() not in page.html
    assert all(exhibit.notes for exhibit in page.run.exhibits.values())


def test_every_figure_has_a_step_that_ends_in_its_value():
    page = Page("adopt/example")
    data = json.loads(re.search('id="steps">(.*?)</script>', page.html)[1])
    figures = re.findall(r'<(?:td|ins|b) data-step="(\d+)">([^<]+)<', page.html)
    assert len(figures) >= sum(bool(cell.shown) for cell in page.run.cells())
    for place, shown in figures:
        title = ", ".join(data["phrases"][index] for index in data["steps"][int(place)][0])
        assert title.endswith(f" = {shown}")
    assert {"Actuarial memorandum (draft)", "Reliances and limitations", "Signature"} <= set(page.words)
    assert "data: present-loss-costs.csv" in data["phrases"]
    assert ROOT.as_posix() not in page.html


def test_users_text_is_escaped_in_tables_charts_and_steps():
    config = PackagePolicy().config
    config.write_text(config.read_text().replace("Services", '"</script><!-- & co"'))
    page = Page(config.absolute())
    assert "<b>[bold]" not in page.html
    assert page.html.count("</script>") == 2
    assert page.words.count("<b>[bold]$x$") >= 3
    assert page.words.index("Synthetic data") < page.words.index("Statewide change, overall")
    assert Path.cwd().name not in page.html
    assert "made-up/" not in page.html
