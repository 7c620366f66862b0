"""The station table's columns, and the headers under which people write them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from microzone.site.amplification import PERIODS_S
from microzone.site.quantities import LIQUEFACTION
from microzone.tables import STATION, Field

UNCERTAIN = ("vs30", "fpeak", "f0", "bedrock_depth", "water_table")

OTHER_PEAK = {"fpeak": "f0", "f0": "fpeak"}

# Where a row came from: in words for messages, and by file and row for the account.
PLACE, FILE, ROW = "_place", "_file", "_row"
BUNDLED = "_bundled"  # true for a row that is not the user's
SET_ASIDE = "_set_aside"  # the verdict on a row that is only to be accounted for
BAD_CELLS = "_bad_cells"  # the notices of a row's slips, as JSON
LOG = "_log"  # the row's `Hole`, which need not have a file of its own
CURVE = "_curve"  # where its curve is on this machine
HOLE_FIGURE = "_hole_figure"  # where its figure of liquefaction is: a path, or a map's own file
ON_THE_MAP = "_on_the_map"  # the station that a map made of it
ANALYSED_VS30 = "_analysed_vs30"  # what its site response came from, once that is corrected
DRY = "_dry"  # true where a word says that no water was met, until the hole's base is known
# These are dropped from the result.
OF_THE_INPUT = (
    PLACE,
    FILE,
    ROW,
    BUNDLED,
    SET_ASIDE,
    BAD_CELLS,
    LOG,
    CURVE,
    HOLE_FIGURE,
    ON_THE_MAP,
    ANALYSED_VS30,
)
LOWER_BOUND = "vs30_lower_bound"
# A hole may end above rock or water. By depth, the column that says it is only a lower bound.
DEPTH_BOUNDS = {name: f"{name}_lower_bound" for name in ("bedrock_depth", "water_table")}
# By column, the flag of a value that was typed as `>12`, or that a hole may end too soon for.
BOUNDS = DEPTH_BOUNDS | {name: f"{name}_lower_bound" for name in LIQUEFACTION}
ENDS_EARLY = (
    "lpi_is_lower_bound"  # the tests end above 20 m, so LPI, LSN and settlement may be more
)
ASSESSED_DEPTH = "liquefaction_depth_m"
UNTESTED = "liquefaction_untested_m"  # below that depth, and in gaps above it
UNTESTED_LPI = "liquefaction_untested_lpi"  # the most that this ground could add
OF_A_VS30 = ("vs30", "vs30_sigma", "vs30_method", "vs30_relation", "profile_method", LOWER_BOUND)
PEAK_ASSUMED = "peak_assumed"  # the kind of peak that only repeats the station's other
WHOLE_LOG = "whole_log"  # in a survey folder, the file that has all that its hole says
NO_PEAK = "no_peak"
UNRESOLVED = "unresolved"  # why a curve with no peak is not flat
AMPLIFICATIONS = tuple(PERIODS_S)
RESPONSE_FLAGS = "response_flags"
# What an analysis was run on, and its spectra as `site/spectrum_text.py` writes them.
ANALYSIS_DETAILS = (
    *("rock_vs", "column_period", "return_period", "response_method", "rock_sa", "surface_sa"),
)
_MOST_LISTED = 10


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


DRY_WORDS = names(
    "dry, dry hole, not encountered, none encountered, not reached, no water, ne, n.e., n/e, "
    "خشک, عدم برخورد, عدم برخورد به آب"
)
_VS30_IN_WORDS = [
    f"{velocity} {depth}"
    for velocities, depths in (
        (
            "shear wave velocity, average shear wave velocity, mean shear wave velocity, "
            "average vs, mean vs, vs",
            "30, to 30, top 30, in top 30, in the top 30, of the top 30, upper 30, in the upper 30",
        ),
        (
            "سرعت موج برشی, سرعت متوسط موج برشی, متوسط سرعت موج برشی, میانگین سرعت موج برشی, "
            "سرعت میانگین موج برشی, سرعت موج برشی متوسط, سرعت موج برشی میانگین",
            "30, 30 متری, تا 30, تا عمق 30, تا عمق 30 متری, در 30, 30 متر اول, در 30 متر اول, "
            "30 متر فوقانی, در 30 متر فوقانی, 30 متر بالایی, در 30 متر بالایی",
        ),
    )
    for velocity in names(velocities)
    for stated in names(depths)
    for depth in ([stated, f"{stated} m", f"{stated} متر"] if stated.endswith("30") else [stated])
]
VS30 = Field(
    "vs30",
    "number",
    names("v30, سرعت موج برشی 30 متر"),
    quantity="velocity",
    positive=True,
    valid=(10, 6000),
    fallbacks=names(
        "vs30 measured, measured vs30, vs30 mean, mean vs30, average vs30, سرعت متوسط موج برشی, "
        "میانگین سرعت موج برشی, سرعت موج برشی, shear wave velocity, avs30, vs30 avg, avg vs30, "
        "vs30 average, vs30 value, vs 30m, vs 0-30, vs 0-30m, average shear wave velocity, "
        "mean shear wave velocity, متوسط سرعت موج برشی, سرعت میانگین موج برشی, "
        "vs30 median, median vs30, " + ", ".join(_VS30_IN_WORDS)
    ),
    also_flags=names("vs30 measured, measured vs30"),
)
FPEAK = Field(
    "fpeak",
    "number",
    names("peak frequency, peak freq, فرکانس غالب, فرکانس قله"),
    quantity="frequency",
    positive=True,
    valid=(0.01, 200),
    fallbacks=names(
        "fp, dominant frequency, predominant frequency, resonance frequency, فرکانس تشدید, "
        "t0, tpeak, tp, peak period, dominant period, predominant period, site period, "
        "پریود غالب, دوره تناوب غالب, frequency, فرکانس, period, پریود, دوره تناوب"
    ),
)
F0 = Field(
    "f0",
    "number",
    names("fundamental frequency, فرکانس پایه, فرکانس اصلی"),
    quantity="frequency",
    positive=True,
    valid=(0.01, 200),
    fallbacks=names(
        "natural frequency, فرکانس طبیعی, f0 average, f0 mean, f0 win, fundamental period"
    ),
)
FIELDS = (
    replace(STATION, fallbacks=(*STATION.fallbacks, "custom site id")),
    VS30,
    Field("vs30_sigma", "number", names("sigma ln vs30, vs30 ln sigma"), valid=(0, 5000)),
    Field("vs30_method", "text", names("روش vs30")),
    Field("vs30_relation", "text"),
    Field(LOWER_BOUND, "flag"),
    FPEAK,
    F0,
    Field(
        "a0",
        "number",
        positive=True,
        fallbacks=names("apeak, peak amplitude, hv amplitude, amplitude, دامنه قله, دامنه"),
    ),
    Field("kg", "number", names("vulnerability index, شاخص آسیب‌پذیری"), positive=True),
    Field(
        "bedrock_depth",
        "number",
        names("depth to bedrock, عمق سنگ بستر, عمق سنگ کف"),
        quantity="length",
        valid=(0, 20_000),
        fallbacks=names("sediment thickness, ضخامت آبرفت"),
        bound_column=DEPTH_BOUNDS["bedrock_depth"],
    ),
    Field(
        "water_table",
        "number",
        names("water table depth, depth to water table, عمق آب زیرزمینی, عمق سطح ایستابی"),
        quantity="length",
        valid=(0, 500),
        above_ground_m=2.0,  # artesian, or a flooded site
        # "Water level" and "تراز آب" are left out: they are as often heights above the sea.
        fallbacks=names(
            "depth to water, groundwater depth, depth to groundwater, groundwater table, gwt, "
            "عمق سطح آب زیرزمینی, عمق سطح آب, عمق برخورد به آب, سطح ایستابی, سطح آب زیرزمینی"
        ),
        words=DRY_WORDS,
        bound_column=DEPTH_BOUNDS["water_table"],
    ),
    Field(
        "lpi",
        "number",
        names("liquefaction potential index, شاخص پتانسیل روانگرایی"),
        valid=(0, 100),
        fallbacks=names("liquefaction index, شاخص روانگرایی"),
        bound_column=BOUNDS["lpi"],
    ),
    Field("lsn", "number", names("liquefaction severity number"), valid=(0, 10_000)),
    Field(
        "settlement_cm",
        "number",
        names("liquefaction settlement, نشست روانگرایی, نشست ناشی از روانگرایی"),
        quantity="settlement",
        valid=(0, 300),
        fallbacks=names("settlement, نشست"),
        bound_column=BOUNDS["settlement_cm"],
        also_words=("settlement",),  # a village
    ),
    Field(ENDS_EARLY, "flag"),
    Field(ASSESSED_DEPTH, "number", quantity="length", valid=(0, 1000)),
    Field(UNTESTED_LPI, "number", valid=(0, 100)),
    Field(UNTESTED, "number", quantity="length", valid=(0, 1000)),
    Field("liquefaction_pga_g", "number", positive=True, valid=(0, 5)),
    Field("liquefaction_magnitude", "number", positive=True, valid=(0, 10)),
    *(Field(f"liquefaction_{name}", "text") for name in names("method, log, shaking, assumed")),
    Field("liquefaction_gravel", "flag"),
    Field("liquefaction_figure", "text"),
    *(Field(column, "flag") for column in BOUNDS.values()),
    *(Field(f"{column}_sigma", "number", valid=(0, 5000)) for column in UNCERTAIN[1:]),
    *(Field(name, "number", positive=True) for name in AMPLIFICATIONS),
    *(Field(f"{name}_sigma", "number", valid=(0, 5)) for name in AMPLIFICATIONS),
    Field("surface_pga", "number"),
    Field("rock_pga", "number"),
    Field("rock_vs", "number", quantity="velocity", positive=True, valid=(100, 6000)),
    Field("column_period", "number", valid=(0, 100)),  # 0 on bare rock
    Field("return_period", "number", positive=True),
    *(Field(name, "text") for name in ("response_method", "rock_sa", "surface_sa")),
    Field(RESPONSE_FLAGS, "text"),
    Field("slope", "number", names("شیب"), quantity="slope", valid=(0, 3)),
    Field("class2800", "class", names("2800 class, standard 2800, نوع زمین, تیپ زمین, تیپ خاک")),
    Field("class2800_given", "class"),
    Field("class_given", "text"),
    Field("profile", "text", names("profile file, فایل پروفیل")),
    Field("profile_method", "text"),
    Field("curve", "text", names("curve file, فایل منحنی")),
    Field(UNRESOLVED, "text"),
    Field(PEAK_ASSUMED, "text"),
    Field("calibrate", "flag"),
    Field("synthetic", "flag"),
    Field("source", "text", fallbacks=names("reference, credit, منبع, مرجع")),
    Field("merged_with", "text"),
)


def named_rows(rows: pd.DataFrame) -> list[str]:
    return [f"{name} ({place})" for name, place in zip(rows["station"], rows[PLACE], strict=True)]


def listed(items: Sequence[str]) -> str:
    """The first few of `items`, for a message."""
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return "; ".join(items[:_MOST_LISTED]) + more
