"""Results appear whole or not at all, and nothing of the user's is lost."""

import errno
from pathlib import Path

import pytest
from command_line import run_srgm
from small_notebooks import files_in, notebook, snapshot

from srgm.notebook import Output


@pytest.fixture
def out(tmp_path):
    Output(tmp_path / "out").write("b.txt", "old")
    (tmp_path / "out/mine").write_text("mine")
    return tmp_path / "out"


def test_results_are_replaced_and_other_files_stay(out):
    Output(out).write("b.txt", "new")
    assert files_in(out) == {"b.txt": b"new", "mine": b"mine"}


def test_every_edit_is_kept(out):
    for edit in ("first", "second"):
        (out / "b.txt").write_text(edit)
        Output(out).write("b.txt", "new")
    edits = {"b-edited-1.txt": b"first", "b-edited-2.txt": b"second"}
    assert files_in(out) == {"b.txt": b"new", "mine": b"mine"} | edits


@pytest.mark.parametrize("name", ["mine", "folder", "link"])
def test_what_srgm_did_not_write_is_refused(out, name):
    (out / "folder/inner").mkdir(parents=True)
    (out / "link").symlink_to(out / "mine")
    before = snapshot(out)
    with pytest.raises(OSError) as caught:
        Output(out).write(name, "new")
    assert caught.value.filename == str(out / name)
    assert snapshot(out) == before


def interrupt_after(moves, monkeypatch):
    replace, count = Path.replace, iter(range(99))

    def interrupted(source, target):
        replace(source, target)
        if next(count) == moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)


@pytest.mark.parametrize("name, moves", [("a.txt", 0), ("b.txt", 0), ("b.txt", 1)])
def test_an_interruption_after_any_move_is_undone(out, monkeypatch, name, moves):
    before = snapshot(out)
    interrupt_after(moves, monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        Output(out).write(name, "new")
    assert snapshot(out) == before


@pytest.mark.slow
@pytest.mark.parametrize("last, status", [("c.txt", 130), ("mine", 2)])
def test_a_run_that_cannot_place_one_file_places_none(out, tmp_path, monkeypatch, last, status):
    code = f"for name in 'a.txt', 'b.txt', {last!r}: open(f'{{out}}/{{name}}', 'w').close()"
    path = notebook(tmp_path / "n.ipynb", "out = None", code)
    before = snapshot(out)
    interrupt_after(3, monkeypatch)  # a.txt is new, b.txt has been replaced, and c.txt is in
    assert run_srgm(["run", str(path), "--out", str(out)]) == status
    assert snapshot(out) == before


@pytest.mark.parametrize("number", [errno.EACCES, errno.ENOSPC])
def test_a_folder_that_cannot_be_written_is_itself_named(out, monkeypatch, number):
    def refuse(path, content):  # No mode of a folder refuses root, who may be running the tests.
        raise OSError(number, "No", str(path))

    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(OSError) as caught:
        Output(out).write("b.txt", "new")
    assert (caught.value.errno, caught.value.filename) == (number, str(out))
