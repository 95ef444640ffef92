from pathlib import Path

from support import cli, refusal, write

SHIPPED = "filing that ships with isofile"


def test_the_project_is_found_from_a_subfolder(bop, monkeypatch):
    bop.edit("experience.csv", "16419729", "lots")
    bop.config.rename(bop.config.with_name("oregon-2018.yaml"))
    project = Path.cwd()
    monkeypatch.chdir(bop.inputs)
    checked = cli("bop", "check", status=2)
    assert "'lots'" in checked.stderr
    assert SHIPPED not in checked.output
    cli("cpp", "run")
    cli("cpp", "init", "mine")
    assert (project / "outputs/cpp/oregon-2018/01_summary.csv").exists()
    assert (project / "configs/cpp/mine.yaml").exists()


def test_another_programs_configs_are_no_project(monkeypatch):
    write("configs/nginx/site.yaml", "port: 80\n")
    write("work/notes.txt", "")
    monkeypatch.chdir("work")
    cli("cpp", "init", "mine")
    assert Path("configs/cpp/mine.yaml").exists()


def test_a_shipped_filing_says_so_and_is_not_for_editing():
    assert SHIPPED in cli("bop", "check").stdout
    for_scripts = cli("cpp", "pmf", "--csv")
    assert SHIPPED in for_scripts.stderr
    assert SHIPPED not in for_scripts.stdout
    assert "init NAME --copy oregon-2018" in refusal("bop", "run", "--set", "dates.last_approval=2030-01-01")
