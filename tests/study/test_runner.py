import os
from functools import partial

from microzone.errors import InputError
from microzone.study.progress import silent
from microzone.study.runner import Task, file_stems, run_tasks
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
        outcomes = run_tasks(tasks, folder, "Squaring", silent, workers=2)
    assert [outcome.row.get("square") for outcome in outcomes] == [1, None, None, 16]
    assert outcomes[1].failure == "two is refused"
    assert "died" in outcomes[2].failure
    assert (tmp_path / "4.txt").read_text() == "4"


def test_file_names_stay_apart_on_a_disk_that_ignores_case():
    stems = file_stems(["a", "A", "../a", "a_"])
    assert len({stem.lower() for stem in stems}) == 4
    assert not any("/" in stem for stem in stems)
