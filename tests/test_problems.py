"""Many warnings in a few lines, with the worst first and nothing lost."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from microzone.errors import Gravity, Problem, held_warnings, warn
from microzone.problems import by_kind, left_out, of_stations, said_once


def said(problems, width=200):
    return [said_once(kind, width) for kind in by_kind(problems)]


def test_each_kind_is_said_once_and_the_worst_first():
    problems = [Problem(f"S{n} has {n} gaps.") for n in range(1, 6)]
    problems += [Problem("It is read as UTC.", Gravity.ASSUMED), left_out("X", "It is dead.")]
    problems += [Problem("Vs30 may read too high.", Gravity.UNSAFE)] * 2
    assert said(problems) == [
        "Vs30 may read too high.",
        "X is left out: It is dead.",
        "S1 has 1 gaps. [5 like this: S1, S2, S3 and 2 more]",
        "It is read as UTC.",
    ]


def test_a_stated_kind_joins_what_is_worded_differently():
    with held_warnings() as held:
        warn("A is odd.", kind="sensor")
        warn("B has no gain.", kind="sensor")
    assert said(held) == ["A is odd. [2 like this: A, B]"]


def test_a_station_s_text_is_parted_into_findings_with_their_remedies():
    texts = {
        "A": "Only 2 windows pass. Record for longer. A peak at 3 Hz is cut. Widen the band.",
        "B": "Only 4 windows pass. Record for longer.",
        "C": "A peak at 9.5 Hz is cut.",
        "D": "Its channel is dead.",
        "E": None,
    }
    assert said(of_stations(texts, unused=["D"])) == [
        "D: Its channel is dead.",
        "A: Only 2 windows pass. Record for longer. [2 like this: A, B]",
        "A: A peak at 3 Hz is cut. Widen the band. [2 like this: A, C]",
    ]


@pytest.mark.parametrize(
    ("message", "short"),
    [
        ("Lost: {} and 4 more. Mend it.", "Lost: BH-0; BH-1; BH-2 and 11 more. Mend it."),
        ("Odd; kept all the same: {}.", "Odd; kept all the same: BH-0; BH-1; BH-2 and 7 more."),
    ],
)
def test_a_long_list_is_cut_and_keeps_its_count_and_its_remedy(message, short):
    holes = "; ".join(f"BH-{n}" for n in range(10))
    assert said([Problem(message.format(holes))], 55) == [short]


def test_a_sentence_that_goes_on_after_its_list_is_not_passed_off_as_whole():
    message = "a.csv: the logs of A; B; C; D; E; F; G; H are not in the map at all."
    assert said([Problem(message)], 50)[0].endswith(" ...")


def test_threads_keep_their_own_warnings():
    both = Barrier(2)

    def work(name):
        with held_warnings() as held:
            both.wait()
            warn(name)
            both.wait()
        return [problem.message for problem in held]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, "AB")) == [["A"], ["B"]]
