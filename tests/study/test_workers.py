import os
from functools import partial

import pytest

from microzone.errors import Gravity, InputError, held_warnings, warn
from microzone.study.workers import Workers


def doubted():
    warn("A doubt.", Gravity.UNSAFE)
    return os.getpid()


def refused():
    raise InputError("It is refused.")


def fatal_away_from(home):
    if os.getpid() != home:
        os._exit(1)
    return "done here"


def test_calls_share_the_workers_and_their_warnings_come_home():
    with Workers(2) as workers, held_warnings() as heard:
        first = {pid for _, pid in workers.results(dict.fromkeys(range(6), os.getpid))}
        later = {workers.start(doubted)() for _ in range(4)}
    assert len(first | later) <= 2 and os.getpid() not in first | later
    assert {(one.message, one.gravity) for one in heard} == {("A doubt.", Gravity.UNSAFE)}


def test_a_call_fails_as_it_would_here_and_outlives_its_worker():
    with Workers(2) as workers:
        with pytest.raises(InputError, match="It is refused"):
            workers.start(refused)()
        with held_warnings() as heard:
            assert workers.start(partial(fatal_away_from, os.getpid()))() == "done here"
        assert "give fewer --workers" in heard[0].message
        assert workers.start(os.getpid)() != os.getpid()


def test_one_worker_is_this_process():
    with Workers(1) as workers:
        assert workers.start(os.getpid)() == os.getpid()
