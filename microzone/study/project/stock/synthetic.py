"""Made-up stations never enter a map of real ones."""

from collections.abc import Sequence

from microzone.problems import some
from microzone.study.project.roles import Answer
from microzone.study.project.stock.found import Found, ask_of_all, having


def ask_if_mixed(files: Sequence[Found]) -> None:
    """Ask which to keep, where some files say that they are synthetic and others do not."""
    tables = having(files, "logs", "stations")
    # A log with no position, and a table of positions alone, are whatever their partners are.
    neutral = [one for one in tables if not (len(one.points) and one.has_results)]
    neutral += having(files, "sensors")
    evidence = [one for one in files if one.is_evidence]
    made_up = [one for one in evidence if one.synthetic]
    real = [one for one in evidence if not one.synthetic and one not in neutral]
    if not (made_up and real):
        return
    answers = [
        Answer(label, files={one.name: one.as_role("ignore") for one in left_out})
        for label, left_out in (("the real study", made_up), ("the synthetic one", real))
    ]
    text = (
        f"Some files are synthetic ({some([one.name for one in made_up])}), and others are not "
        f"({some([one.name for one in real])}). They cannot make one map. Which are the study's?"
    )
    ask_of_all([*made_up, *real], "role", text, answers)
