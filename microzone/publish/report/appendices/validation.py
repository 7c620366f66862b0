"""How well the model predicted stations that it was not shown."""

import io
import math
from typing import NamedTuple

from PIL import Image

from microzone.atlas.layers import FITTED, SHAKING
from microzone.atlas.scores import coverage_of
from microzone.figures.report.scores import draw_scores
from microzone.messages.migration import stored_notice
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import reasons
from microzone.publish.report.study import Record, Station
from microzone.publish.report.words import BLANK
from microzone.site.evidence import kind_of
from microzone.site.quantities import transform_of

_CLEARLY_BETTER = 0.95  # of the plain mean's RMSE
_FAIR_SHORTFALL = 0.05  # of the share that a range is meant to hold
_SCATTER_WIDTH_IN = 3.9


def verdict(draft: Draft, name: str) -> str:
    """Say for the main text how a layer did at hidden stations, or that it was not tried."""
    words = draft.words
    if not (record := _scored(draft).get(name)):
        return words("not_validated", title=draft.title(name), why="").strip()
    said = words(
        "score_plain_sqrt" if transform_of(name).holds_zero else "score_plain",
        n=record["stations"],
        factor=f"{math.exp(record['rmse']):.2f}",
        **coverage_of(record).phrases,
    )
    one_of_each = {doubt.kind: doubt.text for doubt in reversed(doubts(draft, name))}
    if _is_too_narrow(record):  # its coverage has just been given
        del one_of_each["too_narrow"]
        said += " " + words("too_narrow_plain")
    return " ".join([said, *one_of_each.values()])


class Doubt(NamedTuple):
    """`kind` is scored_elsewhere, no_better or too_narrow."""

    kind: str
    text: str


def doubts(draft: Draft, name: str) -> list[Doubt]:
    """Give what speaks against trusting a layer. One that was not scored has nothing."""
    if not (record := _scored(draft).get(name)):
        return []
    words, found = draft.words, []
    observers = [one for one in draft.study.stations if _observed(draft, one, name)]
    inside = sum(bool(one.codes) for one in observers)
    if 2 * inside < len(observers):
        text = words("scored_elsewhere", n=inside, of=len(observers))
        found.append(Doubt("scored_elsewhere", text))
    for scores, suffix in ((record, ""), (record.get("blocks"), "_blocks")):
        if not scores:
            continue
        mean = scores["methods"].get("mean")
        if mean and scores["rmse"] > _CLEARLY_BETTER * mean["rmse"]:
            found.append(Doubt("no_better", words(f"no_better{suffix}")))
        if _is_too_narrow(scores):
            text = words(f"too_narrow{suffix}", **coverage_of(scores).phrases)
            found.append(Doubt("too_narrow", text))
    return found


def _is_too_narrow(scores: Record) -> bool:
    meant, held = coverage_of(scores)
    by_chance = 2 * math.sqrt(meant * (1 - meant) / scores["stations"])  # two binomial sigmas
    return held < meant - max(by_chance, _FAIR_SHORTFALL)


def _observed(draft: Draft, station: Station, name: str) -> bool:
    own, column = station.own, draft.manifest.column_of(name)
    counts = own.get("calibrate") is not False and (name != "vs30" or kind_of(own).validates)
    return counts and own.get(column) is not None


def _scored(draft: Draft) -> dict[str, Record]:
    records = draft.manifest.validation
    return {name: records[name] for name in FITTED if "rmse" in records.get(name, ())}


def _headline(draft: Draft, name: str, record: Record) -> str:
    text = draft.words(
        "score_sqrt" if transform_of(name).holds_zero else "score",
        title=draft.title(name),
        n=record["stations"],
        rmse=f"{record['rmse']:.3f}",
        factor=f"{math.exp(record['rmse']):.2f}",
        **coverage_of(record).phrases,
    )
    if blocks := record.get("blocks"):
        values = {"km": f"{blocks['blocks_km']:g}", "rmse": f"{blocks['rmse']:.3f}"}
        text += " " + draft.words("score_blocks", **values)
    return text


def write(draft: Draft) -> None:
    """Write the appendix on validation."""
    words, scored = draft.words, _scored(draft)
    if scored:
        blocks = any("blocks" in record for record in scored.values())
        draft.prose(words("validation_intro"), words("blocks_intro") if blocks else "")
        draft.say("scores_meaning", **coverage_of(next(iter(scored.values()))).phrases)
    for name in draft.study.quantities:
        if name in FITTED and name not in scored:
            record = draft.manifest.validation.get(name, {})
            why = stored_notice(record.get("skipped", ""), record.get("notice"))
            draft.say("not_validated", title=draft.title(name), why=reasons(words, [why]))
    for name, record in scored.items():
        draft.out.heading(draft.title(name), 3)
        _layer(draft, name, record)
    if "surface_pga" in draft.study.quantities:
        draft.out.heading(words("method_shaking"), 3)
        _shaking(draft)


def _layer(draft: Draft, name: str, record: Record) -> None:
    words, blocks = draft.words, record.get("blocks")
    sample = record.get("sampled_from")
    draft.prose(
        _headline(draft, name, record),
        words("sampled", n=sample) if sample else "",
        words("covariance_held") if record.get("covariance_held") else "",
        *(doubt.text for doubt in doubts(draft, name)),
    )
    tests = {words("random_folds", n=record["folds"]): record["methods"]}
    if blocks:
        tests[words("block_folds", km=f"{blocks['blocks_km']:g}")] = blocks["methods"]
    own = next(iter(record["methods"]))  # the map's own method is recorded first

    def label(method: str) -> str:
        return words("this_map") if method == own else words.named("rival", method)

    if "slope_proxy" in record["methods"]:
        draft.cite("Allen & Wald 2009")
    head = words("scores_head", scale=transform_of(name).name, **coverage_of(record).phrases)
    classed = record.get("class_accuracy") is not None
    columns = 6 if classed else 5
    rows = [
        [test if method == own else "", label(method), *_scores(scores)][:columns]
        for test, methods in tests.items()
        for method, scores in methods.items()
    ]
    draft.table(
        words("scores", title=draft.title(name)),
        head.split(" | ")[:columns],
        rows,
        (3.6, 3.8, 1.8, 1.8, 2.2, 2)[:columns],
        text_columns=2,
        note=words("class_by_peak_note") if classed and name == "f0" else "",
    )
    if name in ("vs30", "f0"):
        errors = {
            words.drawn(test): {words.drawn(label(m)): one["rmse"] for m, one in methods.items()}
            for test, methods in tests.items()
        }
        caption = words("scores_figure", title=draft.title(name))
        picture = draw_scores(errors, words.drawn, words.persian, draft.manifest.synthetic)
        draft.out.pictures((*picture, caption))
        draft.out.caption(words("figure"), caption, "Caption")
        _scatter(draft, name)


def _scores(scores: Record) -> list[str]:
    right = scores.get("class_accuracy")
    bias = f"{scores['bias']:+.3f}".replace("-", "−") if round(scores["bias"], 3) else "0.000"
    classes = BLANK if right is None else f"{right:.0%}"
    return [f"{scores['rmse']:.3f}", bias, f"{coverage_of(scores).held:.0%}", classes]


def _scatter(draft: Draft, name: str) -> None:
    """The folder keeps this as a picture with English labels, and not its points."""
    folder, file = draft.study.folder, f"figures/{name}_validation.png"
    if draft.words.persian or not (folder.path / file).is_file():
        return
    with folder.same_build(file):
        png = (folder.path / file).read_bytes()
        width, height = Image.open(io.BytesIO(png), formats=["PNG"]).size
    caption = draft.words("scatter_figure", title=draft.title(name))
    draft.out.pictures((png, _SCATTER_WIDTH_IN, _SCATTER_WIDTH_IN * height / width, caption))
    draft.out.caption(draft.words("figure"), caption, "Caption")


def _shaking(draft: Draft) -> None:
    words, rows = draft.words, []
    for name in SHAKING:
        model = draft.manifest.model.get(name, {})
        if scores := model.get("leave_one_out"):
            errors = (f"{scores[key]:.3f}" for key in ("site_term_rmse", "rmse"))
            count, coverage = f"{model['stations']:,}", coverage_of(scores).phrases
            rows.append([draft.title(name), count, *errors, coverage["coverage"]])
    draft.say("shaking_scored" if rows else "shaking_unscored")
    if rows:
        head = words("shaking_head", **coverage).split(" | ")
        draft.table(words("shaking_scores"), head, rows, (4, 2, 3, 3, 2.5))
