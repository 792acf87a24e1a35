"""What the notebooks tell a reader to do, done in a real JupyterLab on a copy of the project."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import nbformat
import pytest
from browser import NAMES
from needs import missing
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PATIENCE = 180_000  # milliseconds


@pytest.fixture
def project(tmp_path):
    for name in ("notebooks", "data"):
        shutil.copytree(ROOT / name, tmp_path / "project" / name)
    return tmp_path / "project"


@pytest.fixture
def environment(tmp_path):
    """Jupyter keeps its settings and its list of trusted notebooks in the test's own folder."""
    folders = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | folders | {"PYTHONPATH": str(ROOT), "PATH": path}


@pytest.fixture
def lab(project, environment):
    """A function that opens a notebook in a new workspace, and returns Playwright's page."""
    chromium = next(filter(None, map(shutil.which, NAMES)), None)
    if not chromium or not find_spec("jupyterlab"):
        missing("this needs Chromium on PATH, and jupyterlab")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"]
    command += ["--ServerApp.port_retries=0", "--LabApp.expose_app_in_browser=True"]
    # With these, the server asks nothing of the network.
    command += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    server = subprocess.Popen(command, cwd=project, env=environment, stderr=subprocess.DEVNULL)

    def show(name):
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(PATIENCE)
        place = f"lab/workspaces/{secrets.token_hex(4)}/tree/notebooks/{name}"
        page.goto(f"http://127.0.0.1:{port}/{place}?token={token}")
        page.get_by_text("| Idle").wait_for()
        return page

    try:
        while not list(Path(environment["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*.json")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
            yield show
            browser.close()
    finally:
        server.terminate()
        server.wait()


def in_front(page):
    return page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")


def command(page, name):
    page.evaluate("name => { window.jupyterapp.commands.execute(name) }", name)


def replace_in_a_cell(page, old, new):
    page.evaluate(
        """([old, fresh]) => {
            const cells = window.jupyterapp.shell.currentWidget.content.model.sharedModel.cells;
            const cell = cells.find(c => c.cell_type == "code" && c.source.includes(old));
            cell.source = cell.source.replace(old, fresh);
        }""",
        [old, new],
    )


# Each link, and what the output at its end must hold. The last notebook is open already.
LINKS = {
    "03_criteria_tables.ipynb#s_shaped-table_07": "table",
    "05_release_sensitivity.ipynb#s_shaped-figure_17_as_written": "img",
    "05_release_sensitivity.ipynb#s_shaped-table_09": "table",
}


@pytest.mark.parametrize("trusted", [False, True])
def test_a_link_of_the_map_opens_its_table_or_figure(lab, project, environment, trusted):
    if trusted:
        notebooks = sorted(project.glob("notebooks/0*.ipynb"))
        trust = [
            sys.executable,
            "-c",
            "from nbformat.sign import *; TrustNotebookApp.launch_instance()",
        ]
        subprocess.run([*trust, *notebooks], env=environment, check=True, capture_output=True)
    page = lab("00_start_here.ipynb")
    for link, tag in LINKS.items():
        page.locator(".lm-DockPanel-tabBar").get_by_text("00_start_here.ipynb").click()
        name, _, anchor = link.partition("#")
        in_front(page).locator(f'a[href*="{name}"][href$="#{anchor}"]').click()
        output = f'.jp-OutputArea-child:has([data-jupyter-id="{anchor}"]) + * {tag}'
        shown = in_front(page).locator(output)
        expect(shown).to_be_in_viewport(ratio=0.9, timeout=PATIENCE)
        page.wait_for_timeout(1500)  # and it stays there, as the cells above it are drawn
        expect(shown).to_be_in_viewport(ratio=0.9)


def test_out_saves_the_reproduction_and_an_edit_then_saves_beside_it(lab, project):
    def run_all():
        """Until the last cell says where the tables are, or any cell fails."""
        command(page, "notebook:clear-all-cell-outputs")
        command(page, "notebook:run-all-cells")
        page.wait_for_function(
            """words => JSON.stringify(window.jupyterapp.shell.currentWidget.content.model.toJSON()
                   .cells.map(cell => cell.outputs)).match(words + '|"ename"')""",
            arg="data/derived/",
        )

    def committed_and_saved():
        return [(top / "data/derived/weibull/table_04.csv").read_bytes() for top in (ROOT, results)]

    page, results = lab("03_criteria_tables.ipynb"), project / "notebooks/results"
    stored = nbformat.read(project / "notebooks/03_criteria_tables.ipynb", 4).cells[-1].outputs[-1]
    (advice,) = re.findall(r'out = "\w+"', stored.data["text/plain"])
    replace_in_a_cell(page, "out = None", advice)
    run_all()
    assert len(set(committed_and_saved())) == 1

    # That makes the MSE of goel_okumoto on tandem 8.6197 * 18 / 20.
    replace_in_a_cell(page, "np.sum(r**2) / (len(y) - k)", "np.sum(r**2) / len(y)")
    run_all()
    assert len(set(committed_and_saved())) == 1
    assert ",7.7577," in (results / "data/derived/variation/tandem_criteria.csv").read_text()

    replace_in_a_cell(page, 'estimates = "printed"', 'estimates = "refit"')
    replace_in_a_cell(page, "models = None", 'models = ["goel_okumoto", "gamma"]')
    run_all()
    table = (results / "data/derived/variation/tandem_criteria.csv").read_text()
    assert [line.split(",")[0] for line in table.splitlines()[1:]] == ["goel_okumoto", "gamma"]


def test_the_commands_in_the_start_notebook_work_as_typed(project, environment):
    cells = nbformat.read(project / "notebooks/00_start_here.ipynb", 4).cells
    (block,) = re.findall(r"```sh\n(.*?)```", "".join(cell.source for cell in cells), re.DOTALL)
    (project / "bugs.csv").write_text("week,failures\n1,12\n2,9\n3,7\n4,4\n5,2\n6,1\n7,1\n")
    for line in block.splitlines():
        done = subprocess.run(line.split(), cwd=project, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr
    saved = {path.name for path in project.glob("mine/data/derived/variation/*.csv")}
    assert {"bugs_criteria.csv", "tandem_limits.csv"} <= saved
