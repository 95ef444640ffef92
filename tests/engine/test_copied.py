"""What is not the user's own says so, in every output and beside the figure."""

import json
import re
from pathlib import Path

from support import cli, read_csv, refusal, replace, write, write_rows

import isofile

INPUTS, CONFIG = Path("inputs/bop/mine"), Path("configs/bop/mine.yaml")


def notices(name="mine"):
    cli("bop", "run", name, "--quiet")
    found = json.loads(Path(f"outputs/bop/{name}/manifest.json").read_text())["notices"]
    return {each["kind"]: each["text"] for each in found}


def accept_all_but(*keys):
    kept = [
        line
        for line in CONFIG.read_text().splitlines(keepends=True)
        if not re.match(r"  (tables|excess)\.\w+: ", line) or line.split(":")[0].strip() in keys
    ]
    write(CONFIG, "".join(kept))


def test_only_what_rests_on_a_sample_row_is_marked():
    cli("bop", "init", "mine")
    accept_all_but("tables.present_loss_costs")
    replace(INPUTS / "present-loss-costs.csv", "sales,701,0.805", "sales,701,0.900")
    page = cli("bop", "show", "mine", "manual_base").stdout
    assert page.count("s ") >= 11
    assert "1.153s" in page
    assert re.search(r"0\.922 ", page)  # 0.900 × 1.024
    assert "s Sample data" not in cli("bop", "show", "mine", "B1-1").stdout
    assert "present-loss-costs.csv (11 of 12 rows)" in notices()["sample"]
    assert str(Path.cwd()) not in notices()["sample"]


def test_another_code_does_not_make_a_row_the_users_own():
    cli("bop", "init", "mine")
    for path in INPUTS.glob("*.csv"):
        write(path, re.sub(r"\b70([12]),", r"00\1,", path.read_text()))
    assert "present-loss-costs.csv, latest-loss-costs.csv" in notices()["sample"]


def test_a_carried_setting_is_tracked_until_it_changes():
    cli("bop", "init", "mine")
    accept_all_but("excess.regional_component")
    assert "the setting excess.regional_component" in notices()["sample"]
    replace(CONFIG, "regional_component: 0.295", "regional_component: 0.3")
    assert "sample" not in notices()


def test_sample_rows_survive_a_roll_forward():
    cli("bop", "init", "mine")
    accept_all_but("tables.margins", "tables.permanent_yards")
    cli("bop", "init", "next", "--from", "mine")
    said = next(line for line in cli("bop", "check", "next", status=2).stderr.splitlines() if "sample figures" in line)
    # Sales and payroll have no margins, so four of the new present loss costs are the user's own.
    assert "present-loss-costs.csv (8 of 12 rows), margins.csv, permanent-yards.csv, history.csv." in said


def test_older_years_are_stale_until_they_change():
    cli("bop", "init", "mine", "--from", "oregon-2018")
    for name in ("indices", "index-averages", "exposure-increases"):
        path = INPUTS / f"{name}.csv"
        write(path, re.sub(r"\b(201\d)\b", lambda year: str(int(year[0]) + 1), path.read_text()))
    rows = [[*row.values()][:4] for row in read_csv(INPUTS / "experience.csv")]
    new = [[group, "2018-09-30", 1000000, 1000000] for group, year, *_ in rows if year == "2013-09-30"]
    lines = (INPUTS / "experience.csv").read_text().splitlines()
    write_rows(
        INPUTS / "experience.csv",
        "\n".join(line for line in lines if "2013" not in line),
        [[*each, *[""] * 4] for each in new],
    )
    assert "experience.csv (16 of 20 rows)" in notices()["stale"]
    assert "o Prior review's data" in cli("bop", "show", "mine", "A1").stdout
    older = [[group, year, int(a) + 1, int(b) + 1] for group, year, a, b in rows if year > "2014"]
    write_rows(INPUTS / "experience.csv", "group,year_ending,loss_costs,losses", [*older, *new])
    assert "experience.csv" not in notices()["stale"]


def test_a_damaged_note_of_the_rows_is_named():
    cli("bop", "init", "mine")
    write(INPUTS / "copied-rows.json", "[")
    assert "copied-rows.json: is damaged" in refusal("bop", "run", "mine")
    (INPUTS / "copied-rows.json").unlink()
    replace(INPUTS / "experience.csv", "16419729", "16419728")
    assert any("experience.csv," in each for each in isofile.run(CONFIG).warnings)


def test_a_copy_for_another_state_is_marked():
    cli("bop", "init", "mine", "--copy", "oregon-2018")
    assert "sample" not in notices()
    replace(CONFIG, "state: Oregon", "state: Nevada")
    assert "copied from a filing for Oregon, but the state is Nevada" in notices()["sample"]
    assert "0.246s" in cli("bop", "show", "mine", "manual_permanent-yards").stdout
    replace(CONFIG, "copied_from: Oregon", "cautions: [Look again.]")
    assert (notices()["warning"], notices().get("sample")) == ("Look again.", None)


def test_a_revision_made_of_sample_data_is_marked_in_the_history():
    cli("cpp", "init", "first")
    cli("cpp", "init", "second", "--from", "first")
    assert re.search(r"first .*%s", cli("cpp", "show", "second", "history").stdout)


def test_the_sample_book_never_passes_as_real():
    cli("adopt", "init", "mine")
    replace("configs/adopt/mine.yaml", "synthetic: true", "")
    assert "sample" in dict(isofile.run("adopt/mine").notices)
