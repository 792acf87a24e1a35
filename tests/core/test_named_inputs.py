import csv
import os
import pickle
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from joblib.externals.loky.backend.reduction import dumps

import srgm
from srgm.notebook import load_data, load_models, load_names
from srgm.release_report import load_file

WEEKS = "week,failures\n1,9\n2,5\n3,3\n4,1\n"
MODELS = """
import numpy as np
from numpy import interp
import srgm
from beside_it import HALF

def plain(t, a, b):
    return a * _share(t, b)

def _share(t, b):
    return t / (b + t)

def wrapped(t, a, b):
    return a * t**b

def rate(t, a):
    return a * t

def report(data, fit):
    raise SystemExit

hinted = srgm.Model(wrapped, amplitudes="a")
unnamed = srgm.Model(lambda t, a: a * t**HALF)
listed = [srgm.Model.from_detection_rate(rate, name="from_rate"), hinted]

if __name__ == "__main__":
    report(None, None)
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "beside_it.py").write_text("HALF = 0.5")
    (tmp_path / "mine.py").write_text(MODELS)
    return tmp_path / "mine.py"


def test_a_file_gives_its_models_and_not_what_they_are_made_from(mine):
    models = load_models([str(mine), "goel_okumoto"])
    assert [m.key for m in models] == ["plain", "wrapped", "unnamed", "from_rate", "goel_okumoto"]
    assert load_models(f"{mine}:unnamed") == [models[2]]
    assert pickle.loads(dumps(models[0])).at(a=6, b=2).mean(1) == 2
    assert str(mine.parent) not in sys.path


def test_a_printed_name_stands_for_the_model_with_its_bounds_and_not_the_bare_function(mine):
    mine.write_text(MODELS.replace('amplitudes="a"', 'bounds={"b": (0, 0.5)}'))
    assert load_names(mine)["wrapped"].limits("b") == (0, 0.5)


def test_messages_call_a_lambda_by_its_variable(mine):
    mine.write_text("import srgm\nwordy = srgm.Model(lambda t, a: 'many')")
    with pytest.raises(TypeError, match=r"^wordy\b.*'many'"):
        srgm.fit(srgm.dataset("tandem"), load_models(mine)[0])


def test_an_edited_file_is_read_again_and_all_chooses(mine):
    load_models(mine)
    mine.write_text(MODELS + "__all__ = ['rate']")
    assert [model.key for model in load_models(mine)] == ["rate"]


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("x = 1", "bad.py", r"bad\.py.*srgm\.Model"),
        ("x = 1\ny = exp(x)", "bad.py", "bad.py, line 2: NameError"),
        ("def f(t, a:", "bad.py", "SyntaxError.*line 1"),
        ("raise SystemExit", "bad.py", "line 1: SystemExit"),
        ("__all__ = ['g']", "bad.py", "__all__.*'g'"),
        ("def f(t, a): return a * t", "bad.py:g", r"'g'.*\bf$"),
        ("names = {'G': 'gamma'}", "bad.py", r"bad\.py"),
        ("", "absent.py", r"models.*absent\.py'"),
    ],
)
def test_a_bad_file_of_models_is_named(tmp_path, source, name, message):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(ValueError, match=message):
        load_models(f"{tmp_path}/{name}")


def test_a_folder_stands_for_its_data_files(tmp_path):
    with pytest.raises(srgm.DataError, match=f"{tmp_path.name}.*CSV"):
        load_data(tmp_path)
    for name in ("b.csv", "a.csv", "a.txt"):
        (tmp_path / name).write_text(WEEKS)
    for name in ("README.txt", ".hidden.csv", "plot.png", "~$lock.xlsx"):
        (tmp_path / name).write_text("no data")
    assert list(load_data([str(tmp_path), "tandem"])) == ["a", "2 a", "b", "tandem"]
    (tmp_path / "c.csv").write_text("no data")
    with pytest.raises(srgm.DataError, match=r"c\.csv"):
        load_data(tmp_path)


def test_pysrat_keeps_the_lengths_of_intervals(tmp_path, monkeypatch):
    folder = tmp_path / "pysrat/datasets/musa"
    folder.mkdir(parents=True)
    (tmp_path / "pysrat/__init__.py").touch()
    (folder / "sys1.csv").write_text("time,fault,indicator\n3,0,1\n30,0,1\n0,0,1\n7,0,0\n")
    (folder / "sys1g.csv").write_text("time,fault\n1,4\n2,0\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pysrat", raising=False)
    timed, daily = load_data(["musa_sys1", "musa_sys1_daily"]).values()
    assert (timed.time.tolist(), timed.end) == ([3, 33, 33], 40)
    assert (daily.name, daily.time.tolist(), daily.total) == ("musa_sys1_daily", [1, 3], 4)
    assert load_file("musa_sys1_daily").total == 4
    with pytest.raises(srgm.DataError, match=r"pysrat.*musa/sys2\.csv"):
        srgm.dataset("musa_sys2")
    monkeypatch.setitem(sys.modules, "pysrat", None)  # as if it were not installed
    with pytest.raises(srgm.DataError, match="pip install pysrat"):
        srgm.dataset("musa_sys1")


@pytest.mark.skipif(not find_spec("pysrat"), reason="pysrat is not installed")
@pytest.mark.skipif("SRGM_CORPUS" not in os.environ, reason="SRGM_CORPUS is not set")
def test_every_set_of_pysrat_is_as_the_corpus_has_it():
    with Path(os.environ["SRGM_CORPUS"], "INDEX.csv").open() as file:
        index = {row["name"]: row for row in csv.DictReader(file)}
    papers = {key for paper in srgm.papers.PAPERS.values() for key in paper.datasets}
    keys = srgm.contest.sets().keys() - papers
    assert len(keys) == 38
    for key in keys:
        data, expected = srgm.dataset(key), [index[key][c] for c in ("points", "failures", "end")]
        assert [len(data), data.total, data.end] == np.array(expected, float).tolist(), key
