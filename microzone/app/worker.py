"""The process in which the app runs a study. It reports in lines of JSON on standard output."""

import json
import os
import sys
import threading
from typing import Any

import microzone
from microzone.disk import explained
from microzone.errors import Gravity, MicrozoneError, Problem, listening


def main(work: str, folder: str) -> None:
    """Run the `study` or the `demo` of a folder."""
    lines = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's chatter is no report
    threading.Thread(target=_end_with_the_app, args=(_taken_input(),), daemon=True).start()

    def report(**event: Any) -> None:
        print(json.dumps(event), file=lines, flush=True)

    def progress(step: str, done: int, total: int) -> None:
        report(step=step, done=done, total=total)

    def hear(problem: Problem) -> None:
        if problem.gravity == Gravity.WAITING:
            progress("Waiting", 0, 1)

    try:
        with listening(hear):
            if work == "demo":
                microzone.demo(folder, stations=20, progress=progress)
            else:
                microzone.run_study(folder, progress=progress)
    except (MicrozoneError, OSError) as error:
        report(failed=explained(error, str(error)))
    else:
        report(finished=True)


def _taken_input() -> int:
    """Take the app's pipe off standard input.

    Libraries look at that as they load, and on Windows the look waits for any read in progress.
    """
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    return pipe


def _end_with_the_app(pipe: int) -> None:
    """The app holds the pipe open for as long as it lives."""
    os.read(pipe, 1)
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
