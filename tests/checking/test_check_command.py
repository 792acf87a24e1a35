"""`srgm check`, from its arguments to its page."""

from pathlib import Path

import pandas as pd
import pytest
from browser import scrolls_sideways
from command_line import run_srgm

import srgm
from srgm.notebook import load_names

pytest_plugins = ["browser"]

MODELS = """
import numpy as np, srgm
def new_model(t, a, b):
    return a * (1 - np.exp(-b * t))
OURS = srgm.model("delayed_s")
names = {"3 x": new_model, "Y": "yamada_imperfect", "colour": "red"}
"""
TABLE = str(Path(__file__).parent / "tables" / "column_n.tsv")
HOSTILE = "<img src=x onerror=alert(1)>"


def test_a_file_s_models_go_by_all_of_its_names_for_them(tmp_path):
    (tmp_path / "mine.py").write_text(MODELS)
    names = load_names([tmp_path / "mine.py", {"Z": f"{tmp_path}/mine.py:new_model"}])
    assert {name: model.key for name, model in names.items()} == {
        **dict.fromkeys(["new_model", "3 x", "Z"], "new_model"),
        **dict.fromkeys(["delayed_s", "OURS"], "delayed_s"),
        "Y": "yamada_imperfect",
    }


@pytest.mark.parametrize(
    "words, message",
    [
        (["missing.txt"], "missing.txt"),
        ([TABLE, "--model", "NEW"], "--model: 'NEW'"),
        ([TABLE, "--model", "NEW=GO"], "Inflection S-shaped"),
        ([TABLE, "--data", "tandm"], "tandem"),
        ([TABLE, "--data", "musa_sys1_daily", "--model", "NEW=GO"], "NEW"),  # the key is taken
    ],
)
def test_bad_arguments_are_refused_at_once(tmp_path, capsys, words, message):
    assert run_srgm(["check", "--data", "tandem", *words, "--out", str(tmp_path / "out")])
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_command_delivers_a_page_a_notebook_and_a_ledger(
    tmp_path, monkeypatch, capsys, open_page
):
    monkeypatch.chdir(tmp_path)
    data = srgm.dataset("command_control")
    pd.DataFrame({"hour": data.time, "failures": data.counts}).to_csv("data.csv", index=False)
    (tmp_path / "mine.py").write_text(MODELS)
    (tmp_path / "table.csv").write_text(
        "Model,a,b,MSE,SAE\nNew Model,136.050,0.138,33.822,118.530\n"
        f"DSM,124.665,0.356,134.582,293.335\n{HOSTILE},1,2,3,4\n=1+1,1,2,3,4\n"
    )
    assert run_srgm(["check", "table.csv", "--data", "data.csv", "--models", "mine.py"]) == 0
    (finding,) = (line for line in capsys.readouterr().out.splitlines() if "293.335" in line)
    assert "SAE" in finding and "DSM" in finding
    out = tmp_path / "table-check"
    assert {path.name for path in out.glob("[!.]*")} == {
        "report.html",
        "report.ipynb",
        "ledger.csv",
    }
    ledger = pd.read_csv(out / "ledger.csv", dtype=str)
    assert list(ledger["status"]) == ["match"] * 3 + ["differs"] + ["unchecked"] * 4
    assert ledger["printed"][1] == "118.530" and ledger["model"][7] == "'=1+1"
    page = open_page(out / "report.html", width=390)
    text = page.inner_text("body")
    assert text.index("293.335") < text.index("33.822\xa0✓")
    assert HOSTILE in text and not scrolls_sideways(page)
    assert page.locator("mark").count() == 1 and page.locator("math").count() == 2
