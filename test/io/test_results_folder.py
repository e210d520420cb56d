import errno
import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.io.manifest import MANIFEST
from amod_dispatch.io.results_folder import Results, ResultsFolder
from amod_dispatch.io.write_files import write_text
from test.support import contents

RUN = Results("run", ("summary", "a", "b"))
OLD, NEW = {"summary": "old", "a": "same", "b": "old"}, {"summary": "new", "a": "same"}


def write(path, texts, results=RUN):
    with ResultsFolder(path, results).replacing() as new:
        for name, text in texts.items():
            write_text(new / name, text)


def visible(folder):
    return {path.name: path.read_text() for path in folder.glob("[!.]*")}


@pytest.fixture
def folder(tmp_path):
    write(tmp_path / "out", OLD)
    return tmp_path / "out"


def test_results_replace_all_of_their_own_kind_and_nothing_else(folder):
    mine = {"notes": "mine", ".partial": "mine", ".a.partial": "mine"}
    for name, text in mine.items():
        (folder / name).write_text(text)
    write(folder, {"runs": "study"}, Results("study", ("runs",)))
    write(folder, NEW, Results("run", ("summary", "a")))
    expected = {name: text.encode() for name, text in (mine | NEW | {"runs": "study"}).items()}
    assert contents(folder) == expected | {MANIFEST: (folder / MANIFEST).read_bytes()}


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda path: path.write_text("edited"), "has changed since amod wrote it"),
        (lambda path: path.symlink_to("a"), "is a symbolic link"),
        (lambda path: path.symlink_to("nowhere"), "is a symbolic link"),
        (Path.mkdir, "is a folder"),
        (os.mkfifo, "has changed"),
    ],
)
@pytest.mark.parametrize("names", [RUN.names, ("summary",)], ids=["rewritten", "left over"])
def test_what_has_taken_a_results_place_is_kept(folder, make, reason, names):
    (folder / "b").unlink()
    make(folder / "b")
    with pytest.raises(InputError, match=f"out/b {reason}"):
        ResultsFolder(folder, Results("run", names))


@pytest.mark.parametrize("path", ["out/b", "out/../out/b", "soft", "hard", "alias/b", "out"])
def test_an_input_is_known_by_any_path(folder, monkeypatch, path):
    monkeypatch.chdir(folder.parent)
    Path("soft").symlink_to("out/b")
    Path("alias").symlink_to("out")
    os.link("out/b", "hard")
    with pytest.raises(InputError, match="is an input, as "):
        ResultsFolder(folder, RUN, [Path(path)])


@pytest.mark.parametrize(
    "text", ["mine", "[]", '{"format": 2}', '{"format": 1, "files": {"a": 1}}']
)
def test_a_manifest_that_cannot_be_read_is_kept(folder, text):
    (folder / MANIFEST).write_text(text)
    with pytest.raises(InputError, match=f"{MANIFEST}.*move it"):
        ResultsFolder(folder, RUN)


def test_a_file_edited_during_the_work_is_kept_and_so_is_the_work(folder):
    results = ResultsFolder(folder, RUN)
    (folder / "b").write_text("edited")
    with pytest.raises(RunError, match="out/b has changed") as raised, results.replacing() as new:
        write_text(new / "summary", "new")
    assert visible(Path(str(raised.value).split(" are in ")[1])) == {"summary": "new"}
    assert [(folder / name).read_text() for name in OLD] == ["old", "same", "edited"]


@pytest.mark.parametrize("failure", [OSError(errno.EIO, "Bad disk"), KeyboardInterrupt()])
def test_a_swap_that_fails_at_any_step_leaves_the_earlier_results(folder, monkeypatch, failure):
    before, rename = contents(folder), Path.rename

    def failing(*paths):
        if next(calls) == step:
            raise failure
        return rename(*paths)

    monkeypatch.setattr(Path, "rename", failing)
    for step in range(7):  # noqa: B007
        calls = count()
        with pytest.raises(type(failure), match=r"^$|out/[\w.-]+: cannot be written \(Bad disk\)"):
            write(folder, NEW)
        assert contents(folder) == before


def test_a_swap_that_is_killed_at_any_step_mixes_nothing_and_is_undone(folder, monkeypatch):
    """A copy of the folder as it is at some moment is what a kill would leave."""
    before, rename, copies = contents(folder), Path.rename, []

    def copying(*paths):
        rename(*paths)
        copies.append(shutil.copytree(folder, folder.with_name(str(len(copies)))))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", copying)
        write(folder, NEW)
    assert len(copies) == 7
    for copy in copies:
        left = visible(copy)
        assert left.items() <= OLD.items() or left.items() <= NEW.items()
        assert "summary" not in left or left in (OLD, NEW)
        ResultsFolder(copy, RUN)
        assert contents(copy) == before


def test_a_new_folder_appears_only_with_its_results(tmp_path):
    folder = ResultsFolder(tmp_path / "out", RUN)
    assert not contents(tmp_path)
    with suppress(KeyboardInterrupt), folder.replacing() as new:
        write_text(new / "a", "new")
        raise KeyboardInterrupt
    assert not contents(tmp_path)
