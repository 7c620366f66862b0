"""Making a study's results beside the last ones, whose place they take only when they are whole."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from microzone.atlas.placing import OpenFileError, put_in_place, refuse_open_files
from microzone.errors import Gravity, InputError, Problem, QuestionsError
from microzone.problems import left_out, some
from microzone.publish.report.assembly import Cover
from microzone.site.design_spectrum import hazard_zone
from microzone.study.progress import silent
from microzone.study.project.corrections import corrections_in
from microzone.study.project.decisions import Decisions, read_tables
from microzone.study.project.decisions_file import question_lines, record_decisions
from microzone.study.project.ground import Ground
from microzone.study.project.ground_settings import StepSettings
from microzone.study.project.handover.attention import stations_to_review
from microzone.study.project.handover.findings import changes_between, findings_of
from microzone.study.project.handover.gis import write_gis
from microzone.study.project.handover.index import write_index
from microzone.study.project.handover.tables import write_tables
from microzone.study.project.listing import DECISIONS_FILE, Listing
from microzone.study.project.measuring import measure
from microzone.study.project.record import (
    GIS,
    INDEX,
    MAP,
    PLATES,
    REPORTS,
    TABLES,
    StepRecord,
    StudyRecord,
)
from microzone.study.project.roles import ROLES, UNUSED, Question, Stock
from microzone.study.project.run import RESULTS, Plan, Request, Studied, bases_of, stamp_of
from microzone.study.project.stages import Made, Stages
from microzone.study.project.stock.taking import take_stock
from microzone.study.reporting import write_report_files
from microzone.study.runner import Runner
from microzone.study.settings import HvsrSettings, InvertSettings
from microzone.study.workers import Workers
from microzone.tables import name_key
from microzone.views import counted

_EVIDENCE = ("recording", "curve", "array", "dispersion", "logs", "stations")


def make_results(
    request: Request,
    decisions: Decisions,
    listing: Listing,
    last: StudyRecord | None,
    workers: Workers,
) -> Studied:
    """Take stock, run the steps whose inputs have changed, and put the results in place."""
    folder, out = request.folder, request.out
    runner = Runner(request.workers, request.scheduler, request.progress, shared=workers)
    stock = _stock(request, decisions, listing)
    _refuse_no_evidence(folder, stock)
    wanted = (name for name, choice in decisions.files.items() if choice.role != "ignore")
    seen = {item.name for item in stock.items}  # a layer is no file
    gone = [name for name in wanted if name not in seen and not (folder / name).exists()]
    record_decisions(folder, request.flags, stock, gone, decisions.files)
    if stock.questions:
        raise QuestionsError(_asking(folder, stock.questions), list(map(asdict, stock.questions)))
    recorded = _as_recorded(decisions, stock)

    with _staging(out) as (staged, cut_short):
        stages = Stages(folder, staged, [out, cut_short], last, runner)
        with workers:  # they end before the folder that they write in is moved or removed
            stages.step("stock", [], stages.key([], stock, gone), partial(_stock_made, stock, gone))
            corrections = corrections_in(decisions, stock)
            surveys = measure(stages, decisions, stock, corrections)
            ground = Ground(stages, decisions, stock, corrections, surveys)
            ground.run()
            reports = _begin_reports(stages, decisions)

            settings, made = asdict(decisions.settings), stages.steps["map"].facts
            record = StudyRecord(folder.name, settings, list(stock.items), stages.steps)
            record.stamp, record.bases = stamp_of(recorded, listing), bases_of(recorded, listing)
            record.synthetic = made["synthetic"]
            record.wanting = _wanting(ground.settings, made["tested"])
            record.findings = findings_of(staged)
            record.attention = stations_to_review(staged, record, _accepted(decisions))
            if last:
                record.changes = changes_between(out, staged) if "map" in stages.ran else []
            _hand_over(stages, decisions, record, reports)
        record.write(staged)
        put_in_place(staged, out, RESULTS)
    return Studied(record, stages.ran)


def plan_results(request: Request, decisions: Decisions, listing: Listing) -> Plan:
    """Say what a run would find and do."""
    stock = _stock(request, decisions, listing)
    settings = StepSettings(decisions, stock)
    response, liquefaction = settings.analyses
    has_logs, has_curves = stock.having("logs"), stock.having("recording", "curve")
    has_arrays = stock.having("array", "dispersion")
    inverts_hv = has_curves and decisions.settings.invert_hv
    steps = {
        "H/V": has_curves,
        "inversion of H/V": inverts_hv,
        "dispersion and its inversion": has_arrays,
        "site response": response and (has_logs or has_arrays or inverts_hv),
        "liquefaction": liquefaction and has_logs,
        "the map, both reports and the GIS files": stock.having(*_EVIDENCE) or stock.questions,
    }
    return Plan(
        stock, [name for name, runs in steps.items() if runs], _wanting(settings, bool(has_logs))
    )


def _stock(request: Request, decisions: Decisions, listing: Listing) -> Stock:
    """Take stock, and check every step's settings before any has run."""
    if decisions.settings.hazard:
        hazard_zone(decisions.settings.hazard)
    hvsr = decisions.of_step("hvsr", HvsrSettings)
    decisions.of_step("invert", InvertSettings)
    _ = StepSettings(decisions, Stock([])).analyses
    return take_stock(listing, decisions, hvsr, request.progress)


def _as_recorded(decisions: Decisions, stock: Stock) -> Decisions:
    """The decisions as the next run will read them, now that study.toml has the roles too.

    Any other edit since they were read is left out, since it is not in these results.
    """
    now = Decisions.of(decisions.folder, read_tables(decisions.folder), {})
    roles = {item.name: item.choice for item in stock.items}
    added = {
        name: roles[name] for name in now.files if name in roles and name not in decisions.files
    }
    return replace(decisions, files={**decisions.files, **added})


def _accepted(decisions: Decisions) -> set[str]:
    return {name_key(name) for name, one in decisions.stations.items() if one.accepted or one.flat}


def _refuse_no_evidence(folder: Path, stock: Stock) -> None:
    if stock.having(*_EVIDENCE) or stock.questions:
        return
    reasons = [f"\n  {item.name}: {item.holds}" for item in stock.having(UNUSED)[:10]]
    raise InputError(
        f"None of the {counted(len(stock.items), 'file')} in {folder} is a recording, a curve, a "
        f"log or a table of stations. --plan lists them all.{''.join(reasons)}"
    )


def _asking(folder: Path, questions: Sequence[Question]) -> str:
    lines = [
        f"{counted(len(questions), 'question')} must be answered first. Use a flag or "
        f"{folder / DECISIONS_FILE}, and run the study again."
    ]
    return "\n".join([*lines, *question_lines(questions)])


def _stock_made(stock: Stock, gone: list[str]) -> Made:
    unused = stock.having(UNUSED)
    problems = [left_out(item.name, item.holds) for item in unused]
    problems += stock.problems
    if gone:
        message = f"{DECISIONS_FILE} names files that are no longer there: {some(gone)}."
        problems.append(Problem(message, Gravity.DROPPED))
    used = [item for item in stock.having(*ROLES) if item.role != "ignore"]
    rest = len(stock.items) - len(used) - len(unused)
    return Made(f"Files: {len(used)} used, {len(unused)} not, {rest} passed over", problems)


@contextmanager
def _staging(out: Path) -> Iterator[tuple[Path, Path]]:
    """Give an empty folder beside the results, and that of a run which was cut short."""
    refuse_open_files(out)  # before the work, and not only after it
    staged, cut_short = (out.with_name(f".{out.name}.{end}") for end in ("making", "cut-short"))
    if staged.exists():
        shutil.rmtree(cut_short, ignore_errors=True)
        staged.rename(cut_short)
    staged.mkdir()
    try:
        yield staged, cut_short
    except OpenFileError:  # opened during the run, whose stations then serve the next
        raise
    except Exception:  # an interruption is none, and leaves its stations for the next run
        shutil.rmtree(staged, ignore_errors=True)
        raise
    shutil.rmtree(cut_short, ignore_errors=True)


def _begin_reports(stages: Stages, decisions: Decisions) -> list[Callable[[], StepRecord]]:
    """Start each language's report, and give the functions that wait for them."""
    own, staged, waits = decisions.settings, stages.staged, []
    for language, name in REPORTS.items():
        title = own.title_fa if language == "fa" and own.title_fa else own.title
        cover, plates = Cover(title, own.author, own.client, own.revision), f"{PLATES}/{language}"
        key = stages.key([], stages.steps["map"].key, language, cover)
        write = partial(_report, staged / MAP, staged / name, staged / plates, language, cover)
        waits.append(stages.begin(name, [name, plates], key, write, stages.workers))
    return waits


def _report(map_dir: Path, out: Path, plates: Path, language: str, cover: Cover) -> Made:
    gravest = write_report_files(map_dir, out, plates, language, cover, silent).gravest
    if language != "en":  # a study's warnings are in English
        return Made()
    return Made("", [Problem(text, Gravity.UNSAFE) for text in gravest])


def _hand_over(
    stages: Stages,
    decisions: Decisions,
    record: StudyRecord,
    reports: Sequence[Callable[[], StepRecord]],
) -> None:
    def step(place: str, write: Callable[[], None], *basis: object) -> None:
        def make() -> Made:
            stages.runner.progress(f"Writing {place}", 0, 1)
            write()
            return Made()

        stages.step(place, [place], stages.key([], stages.steps["map"].key, basis), make)

    staged = stages.staged
    step(GIS, partial(write_gis, staged, decisions.folder, record), record.inputs)
    for done, wait in enumerate(reports):  # the tables and the front page list their warnings
        stages.runner.progress("Writing the reports", done, len(reports))
        wait()
    said = record.inputs, record.problems, record.attention
    step(TABLES, partial(write_tables, staged, record), said)
    step(INDEX, partial(write_index, staged, record), said, record.settings, record.changes)


def _wanting(settings: StepSettings, has_tests: bool) -> list[str]:
    """What the flags that were not given would add."""
    response, liquefaction = settings.analyses
    wanting = []
    if not response and not settings.build.rock_pga:
        wanting.append("--hazard ZONE would add site response, and maps of the shaking.")
    if not liquefaction and has_tests:
        has_magnitude = settings.decisions.settings.magnitude
        flags = "It" if has_magnitude else "--magnitude M" if response else "With --magnitude M, it"
        wanting.append(f"{flags} would add liquefaction.")
    return wanting
