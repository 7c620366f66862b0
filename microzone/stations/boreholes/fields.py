"""The columns of a log, and the headers under which people write them."""

import re
from dataclasses import replace

from microzone.stations.columns import names
from microzone.tables import STATION, Field

LOWEST_VS_MS = 10
HOLE_HEADERS = tuple(
    name for name in STATION.fallbacks if re.search("hole|bh|boring|loca|well|گمانه|چاه", name)
)
# In a log, Site or ID beside Borehole is the project or the row, so a hole's headers come first.
HOLE = replace(
    STATION,
    fallbacks=(*HOLE_HEADERS, *STATION.fallbacks, *names("profile id, vel name, cpt, sounding")),
)


def _length(name: str, synonyms: str, fallbacks: tuple[str, ...] = ()) -> Field:
    return Field(
        name, "number", names(synonyms), quantity="length", valid=(-2e4, 2e4), fallbacks=fallbacks
    )


DEPTHS = (
    _length("thickness", "h, thk, layer thickness, ضخامت, ضخامت لایه"),
    _length("top", "from, depth from, from depth, top depth, depth top, از, از عمق, عمق از"),
    _length(
        "bottom",
        "to, depth to, to depth, bottom depth, depth bottom, base, base depth, depth base, تا, "
        "تا عمق, عمق تا",
    ),
    _length(
        "depth",
        "عمق",
        names(
            "depth range, depth interval, test depth, sample depth, spt depth, layer depth, "
            "عمق آزمایش, عمق نمونه, عمق لایه, بازه عمق, z"
        ),
    ),
)
VS = Field(
    "vs",
    "number",
    names("shear wave velocity, s wave velocity, سرعت موج برشی"),
    quantity="velocity",
    positive=True,
    valid=(LOWEST_VS_MS, 6000),
    fallbacks=names("interval vs, downhole vs, shear velocity, velocity, سرعت"),
)
SPT = Field(
    "spt",
    "text",
    fallbacks=names(
        "spt n, n spt, spt n value, n value, spt value, spt blows, blow count, blow counts, blows, "
        "ispt nval, عدد spt, عدد نفوذ استاندارد, عدد نفوذ, نفوذ استاندارد, تعداد ضربات, "
        "تعداد ضربه, تعداد ضربات spt, measured n, n measured, field n, n field, raw n, n30, n60, "
        "spt n60, nspt value, spt blow count, n blows, عدد n, ضربات spt, تعداد ضربه spt, "
        "عدد آزمایش نفوذ استاندارد, n, (n1)60, spt (n1)60"
    ),
)
RANGE = (
    Field("vs_low", "number", quantity="velocity", positive=True),
    Field("vs_high", "number", quantity="velocity", positive=True),
)
_ORDINALS = (("first", "1st", "اول"), ("second", "2nd", "دوم"), ("third", "3rd", "سوم"))
INCREMENTS = tuple(
    Field(
        f"increment_{n}",
        "text",
        fallbacks=names(
            f"spt {n}, n{n}, blows {n}, blow {n}, spt n{n}, inc {n}, blow count {n}, "
            f"{15 * n - 15}-{15 * n}, {15 * n - 15}-{15 * n} cm, blows {15 * n - 15}-{15 * n}, "
            f"n {15 * n - 15}-{15 * n}, spt {15 * n - 15}-{15 * n}, {word} 15, {word} 15 cm, "
            f"{short} 15, {short} 15 cm, {short}, {word} increment, 15 سانت {fa}, "
            f"15 سانتیمتر {fa}, 15 {fa}, ضربات {fa}, ضربه {fa}, مرحله {fa}"
        ),
    )
    for n, (word, short, fa) in enumerate(_ORDINALS, 1)
)


def _text(name: str, fallbacks: str) -> Field:
    return Field(name, "text", fallbacks=names(fallbacks))


ENERGY = _text(
    "energy_ratio",
    "energy, er, hammer energy, hammer efficiency, hammer energy ratio, energy efficiency, "
    "energy transfer ratio, etr, spt energy, spt energy ratio, spt hammer energy, ispt erat, "
    "نسبت انرژی, انرژی, انرژی چکش, نسبت انرژی چکش, درصد انرژی, درصد انرژی چکش, بازده چکش, "
    "بازده انرژی, بازده انرژی چکش, راندمان چکش, راندمان انرژی, راندمان انرژی چکش",
)
# Text, since a laboratory writes NP and the like among its numbers.
PROPERTIES = (
    _text("density", "rho, bulk density, wet density, چگالی, دانسیته, دانسیته مرطوب"),
    _text(
        "unit_weight",
        "total unit weight, bulk unit weight, wet unit weight, moist unit weight, unit wt, gamma, "
        "γ, γt, γ wet, وزن مخصوص, وزن مخصوص مرطوب, وزن مخصوص طبیعی, وزن واحد حجم",
    ),
    _text("damping", "damping ratio, dmin, minimum damping, small strain damping, میرایی"),
    _text(
        "plasticity_index",
        "pi, ip, plastic index, شاخص خمیری, نشانه خمیری, دامنه خمیری, اندیس خمیری, "
        "شاخص پلاستیسیته, اندیس پلاستیسیته, نشانه پلاستیسیته",
    ),
    _text("liquid_limit", "ll, wl, حد روانی, حد مایع"),
    _text("plastic_limit", "pl, wp, حد خمیری, حد پلاستیک"),
    _text(
        "water_content",
        "moisture content, natural water content, moisture, wc, mc, wn, w, درصد رطوبت, رطوبت, "
        "رطوبت طبیعی",
    ),
    _text(
        "fines",
        "fines content, fc, percent fines, fine content, passing 200, passing no 200, p200, "
        "fines percent, percent passing 200, passing sieve 200, passing 200 sieve, passing 0.075, "
        "passing 0.075 mm, مقدار ریزدانه, میزان ریزدانه, درصد ذرات ریزدانه, رد شده از الک 200, "
        "درصد رد شده از الک 200, درصد گذشته از الک 200, درصد عبوری الک 200, "
        "درصد عبوری از الک شماره 200, درصد ریزدانه, ریزدانه, عبوری از الک 200, "
        "درصد عبوری از الک 200",
    ),
    ENERGY,
)
FRACTIONS = (_text("silt", "silt content, سیلت, لای"), _text("clay", "clay content, رس"))
STRATA = (
    _text(
        "uscs",
        "uscs class, uscs symbol, soil type uscs, soil uscs, soil class, group symbol, "
        "classification, طبقه‌بندی, "
        "طبقه‌بندی خاک, طبقه‌بندی متحد, رده خاک",
    ),
    _text(
        "description",
        "soil description, lithology, stratum, soil type, soil, material, شرح خاک, شرح لایه, "
        "توصیف خاک, جنس خاک, نوع خاک, شرح, جنس",
    ),
)
# A tip that is corrected for the pore pressure already.
CORRECTED_TIP = names(
    "qt, corrected cone resistance, corrected tip resistance, مقاومت نوک اصلاح شده"
)
# Their units are in their headers, and are read with them.
CONE = (
    Field(
        "qc",
        "number",
        fallbacks=(
            *names(
                "tip resistance, cone resistance, cone tip resistance, مقاومت نوک, مقاومت نوک مخروط"
            ),
            *CORRECTED_TIP,
        ),
    ),
    Field(
        "fs",
        "number",
        fallbacks=names(
            "sleeve friction, local friction, sleeve resistance, اصطکاک جدار, اصطکاک جداره, "
            "مقاومت جدار, مقاومت جداره, اصطکاک غلاف"
        ),
    ),
    Field("u2", "number", fallbacks=names("pore pressure, u, فشار آب حفره‌ای, فشار آب منفذی")),
)
FRICTION_RATIO = Field("friction_ratio", "number", fallbacks=names("rf, نسبت اصطکاک"))  # in %
AREA_RATIO = Field(
    "area_ratio",
    "number",
    names("net area ratio, cone area ratio, نسبت سطح مخروط, نسبت مساحت مخروط"),
    valid=(0.3, 1),
)
TIMES = (
    Field(
        "travel_time",
        "number",
        positive=True,
        fallbacks=names(
            "s wave travel time, s travel time, s arrival time, arrival time, s time, زمان سیر, "
            "زمان رسید, زمان رسید موج برشی"
        ),
    ),
    _length("source_offset", "offset, source distance, فاصله چشمه, فاصله منبع"),
)
LOG_FIELDS = (
    *(VS, SPT, *DEPTHS, *RANGE, *INCREMENTS),
    *(*PROPERTIES, *FRACTIONS, *STRATA, *CONE, FRICTION_RATIO, AREA_RATIO, *TIMES),
)
# The columns that make a sheet a log of tests, and those that make it one of soil.
OF_TESTS = frozenset(("vs", "spt", INCREMENTS[-1].name, "qc", "travel_time"))
OF_SOIL = frozenset(one.name for one in (*PROPERTIES, *FRACTIONS, *STRATA)) - {"energy_ratio"}
