import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import joblib
import pandas as pd
import pytest
import tqdm

import srgm
from srgm.notebook import cached_map


def process_id(_):
    return os.getpid()


def test_serial_by_default_and_in_order():
    assert cached_map(abs, range(0, -5, -1), None) == [0, 1, 2, 3, 4]
    assert cached_map(process_id, range(3), None) == [os.getpid()] * 3
    assert cached_map(abs, [], None) == []


def test_a_single_fit_loads_neither_joblib_nor_tqdm():
    code = "import sys, srgm\nsrgm.fit(srgm.dataset('tandem'), 'GO')\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"srgm", "scipy"} <= set(loaded)
    assert not {"joblib", "tqdm"} & set(loaded)


@pytest.mark.slow
def test_processes_give_the_same_backtest():
    data = srgm.dataset("tandem")
    serial = srgm.backtest(data)
    with joblib.parallel_config(n_jobs=2):
        assert os.getpid() not in cached_map(lambda _: os.getpid(), range(3), None)
        pd.testing.assert_frame_equal(srgm.backtest(data), serial, check_exact=True)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_backtest():
    distributed = pytest.importorskip("distributed", reason="the extra `dask` is not installed")
    data, mine = srgm.dataset("tandem"), srgm.Model(lambda t, a, b: a * t / (b + t), name="mine")
    models = (None, "goel_okumoto", mine)
    serial = [srgm.backtest(data, model) for model in models]
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        workers = set(client.run(os.getpid).values())
        assert set(cached_map(lambda _: os.getpid(), range(8), None)) <= workers
        for model, expected in zip(models, serial, strict=True):
            pd.testing.assert_frame_equal(srgm.backtest(data, model), expected, check_exact=True)


@pytest.fixture
def quick_bar(monkeypatch):
    """A bar appears at once, though the jobs take no time."""
    bar = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda *given, **named: bar(*given, **named | {"delay": 0}))


@pytest.mark.parametrize("terminal", [True, False])
def test_a_progress_bar_only_on_a_terminal(terminal, quick_bar, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    cached_map(abs, range(3), None, "counting")
    assert ("counting" in capsys.readouterr().err) == terminal


@pytest.mark.parametrize("person", [True, False])
def test_a_notebook_is_watched_if_it_can_prompt(person, quick_bar, monkeypatch, capsys):
    kernel = SimpleNamespace(get_parent=partial(dict, content={"allow_stdin": person}))
    shell = SimpleNamespace(kernel=kernel)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    cached_map(abs, range(3), None, "counting")
    assert ("counting" in capsys.readouterr().err) == person
