import errno
import os
from functools import partial

import pytest

from microzone.errors import InputError
from microzone.study.runner import Runner, Task, file_stems, task_key
from microzone.study.survey_folder import survey_folder


def square(number, folder):
    if number == 2:
        raise InputError("two is refused")
    if number == 3:
        os._exit(1)
    (folder / f"{number}.txt").write_text(str(number))
    return {"square": number**2}


def test_a_failure_or_a_dead_process_costs_only_its_own_station(tmp_path):
    tasks = [Task(str(n), f"key{n}", partial(square, n)) for n in range(1, 5)]
    with survey_folder(tmp_path) as folder:
        done, _, failures = Runner(workers=2).run(tasks, folder, "Squaring", "None was.")
    assert [outcome.row["square"] for _, outcome in done] == [1, 16]
    assert failures[0] == ("2", "two is refused")
    assert "died" in dict(failures)["3"]
    assert (tmp_path / "4.txt").read_text() == "4"


def test_file_names_stay_apart_on_a_disk_that_ignores_case():
    stems = file_stems(["a", "A", "../a", "a_"])
    assert len({stem.lower() for stem in stems}) == 4
    assert not any("/" in stem for stem in stems)


def test_a_key_follows_the_content_and_the_code_but_not_the_date(tmp_path, monkeypatch):
    (file := tmp_path / "a.txt").write_text("one")
    first = task_key([file])
    os.utime(file, ns=(10**9, 10**9))
    assert task_key([file]) == first
    file.write_text("two")
    os.utime(file, ns=(10**9, 10**9))
    second = task_key([file])
    monkeypatch.setattr("microzone.study.runner.code_version", lambda: "mended")
    assert len({first, second, task_key([file])}) == 3


def test_a_full_disk_stops_the_run_which_then_goes_on_from_there(tmp_path):
    def full(folder):
        raise InputError("no figure") from OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "1.txt").write_text("earlier")
    tasks = [Task("1", "key1", partial(square, 1)), Task("4", "key4", full)]
    with pytest.raises(InputError, match="No space left"), survey_folder(tmp_path) as folder:
        Runner(workers=1).run(tasks, folder, "Squaring", "None was.")
    assert (tmp_path / "1.txt").read_text() == "earlier"

    tasks = [Task("1", "key1", full), Task("4", "key4", partial(square, 4))]
    with survey_folder(tmp_path) as folder:
        Runner(workers=1).run(tasks, folder, "Squaring", "None was.")
    found = [(tmp_path / name).read_text() for name in ("1.txt", "4.txt", "1.kept-1.txt")]
    assert found == ["1", "4", "earlier"]
