"""The sentences of an answer, in English and Persian, as plain data that the map page embeds.

`atlas.wording` chooses among them. A `{name}` is replaced by text that `atlas.shown` has rounded.
"""

from microzone.atlas.basis import HIGH_SUPPORT, SOME_SUPPORT
from microzone.site.evidence import KINDS

THRESHOLDS = {
    "high_support_percent": round(100 * HIGH_SUPPORT),
    "some_support_percent": round(100 * SOME_SUPPORT),
    "adjusted_support_percent": 10,  # from here up, distant evidence is said to adjust the terrain
    "no_peak_percent": 50,  # from this chance of no peak up, no frequency is stated
    "maybe_no_peak_percent": 20,  # and from this one the chance is mentioned
    "likely_class_percent": 20,  # from here up, another class's design spectrum is given too
    "near_station_km": 1.0,  # a station with a low peak flags the ground this far around it
}

_ENGLISH = {
    "synthetic": "SYNTHETIC MAP: made from made-up data. Do not use it for any real site.",
    "place": "Latitude {lat}, longitude {lon}, on the map {region} ({cell} m cells).",
    "measured_here": "Site class {label} ({scheme}) at the station {station}, {distance} m from "
    "here: Vs30 {value} m/s ({method}).",
    "measured_softer": "That is softer than the map, so use class {label}.",
    "measured_stiffer": "The map is softer, so its class {label} is the safe one.",
    "class_mapped": "The map's cell has class {label}, with probability {percent}%.",
    "vs30_mapped": "The map's Vs30 is about {median} m/s (90% range {low} to {high} m/s, ln sigma "
    "{sigma}).",
    "class": "Site class {label} ({scheme}), with probability {percent}%.",
    "class_chances": "All classes: {chances}.",
    "class_chance": "{label} {percent}%",
    "class_in": "{label} ({scheme})",
    "vs30": "Vs30 is about {median} m/s (90% range {low} to {high} m/s, ln sigma {sigma}).",
    "other_classes": "In other codes its class is {classes}.",
    "vs30_stations": "This rests on Vs30 measured nearby (support {support}%).",
    "vs30_mixed": "This rests partly on measurements {where}, and partly on less "
    "direct evidence, such as {prior} (support {support}%).",
    "vs30_mixed_peaks": "This rests partly on measurements {where}, and partly "
    "on H/V peaks, {through} (support {support}%).",
    "vs30_peaks": "Vs30 here is only inferred, from H/V peaks {through} (support {support}%).",
    "vs30_spt": "Vs30 here is only inferred, from SPT blow counts in boreholes (support "
    "{support}%).",
    "vs30_inferred": "Vs30 here is only inferred, from stations' site classes or inverted H/V "
    "curves (support {support}%).",
    "vs30_zonation": "This is the ground typical of the area according to {zonation}; a single "
    "site may differ (support {support}%).",
    "vs30_prior": "No measurement nearby: estimated from {prior} (support {support}%).",
    "vs30_prior_adjusted": "No measurement nearby: estimated from {prior}, adjusted by evidence "
    "from farther off (support {support}%).",
    "vs30_prior_near": "Measurements nearby say little of this cell: estimated mainly from {prior} "
    "(support {support}%).",
    "where_near": "nearby",
    "where_far": "some way off",
    "prior_terrain": "the terrain",
    "prior_mean": "the general trend of the stations",
    "prior_terrain_and_vs30": "the terrain and Vs30",
    "prior_mean_and_vs30": "the general trend of the stations and Vs30",
    "zonation_bundled": "a published zonation, known at second hand",
    "zonation_own": "an earlier zonation",
    "through_relation": "through the relation of {relation}",
    "through_stations": "through their trend with Vs30",
    "f0": "The {kind} is about {median} Hz (90% range {low} to {high} Hz, ln sigma {sigma}).",
    "f0_lowest": "The fundamental frequency (lowest H/V peak) is about {median} Hz "
    "(90% range {low} to {high} Hz; support {support}%).",
    "kind_fpeak": "dominant frequency (strongest H/V peak)",
    "kind_f0": "fundamental frequency (lowest H/V peak)",
    "no_peak_nearby": "No H/V peak was measured nearby: the nearest is {distance} km away.",
    "no_peak_measured": "No H/V peak was measured anywhere on this map.",
    "no_peak": "There is probably no H/V peak here (chance of none: {percent}%), so no resonance "
    "frequency is stated. A flat curve shows no strong contrast at depth; it does not prove rock.",
    "maybe_no_peak": "Some stations found no H/V peak: the chance of none here is {percent}%.",
    "f0_stations": "It rests mainly on stations' H/V peaks (support {support}%).",
    "f0_mixed": "It rests only partly on stations' H/V peaks (support {support}%).",
    "f0_prior": "It is estimated mainly from {f0_prior} (support {support}%).",
    "f0_weak": "It is a weak estimate, drawn mainly from the terrain and the mapped Vs30 "
    "(support {support}%).",
    "f0_weak_mixed": "It is a weak estimate, drawn from the mapped Vs30 and only partly corrected "
    "by measured peaks (support {support}%).",
    "by_peak": "By the peak alone (quarter-wavelength rule) the class is {label}.",
    "by_peak_differs": "By the peak alone (quarter-wavelength rule) the class would be {label}, "
    "which differs from the class by Vs30.",
    "deep_or_soft": "Peaks nearby lie below {limit} Hz: the ground is deep or soft, and its Vs30 "
    "is poorly known.",
    "deep_or_soft_measured": "Peaks nearby lie below {limit} Hz: the ground is deep or soft.",
    "shaking": "If rock here shakes with a PGA of {rock} g, the surface PGA is about {median} g "
    "(90% range {low} to {high} g, which leaves out the uncertainty of the rock's shaking).",
    "amplifications": "The ground multiplies the rock's shaking by about {factors}.",
    "factor_amplification_pga": "{median} at PGA (90% range {low} to {high})",
    "factor_amplification_0_2s": "{median} at 0.2 s ({low} to {high})",
    "factor_amplification_1s": "{median} at 1 s ({low} to {high})",
    "shaking_profiles": "This rests on Vs30 and on profiles analysed {where} (support {support}%).",
    "shaking_vs30": "This rests mainly on the mapped Vs30, not on analysed profiles (support "
    "{support}%).",
    "shaking_caution": "Maps of amplification and surface shaking are for planning and "
    "screening, and do not replace a site-specific analysis.",
    "no_shaking": "The rock's shaking was not given here, so there is no amplification.",
    "any_median": "{title}: about {median}{unit} (90% range {low} to {high}{unit}; "
    "support {support}%).",
    "any_class": "{title}: {label}.",
    "vs30_left_out": "This map has no Vs30 and no site class. {reason}",
    "f0_left_out": "This map has no resonance frequency. {reason}",
    "station": "The nearest station is {station}, {distance} km away: {values}.",
    "station_bare": "The nearest station is {station}, {distance} km away.",
    "station_vs30": "Vs30 {value} m/s ({method})",
    "peak_vs30_published": "A Vs30 inferred from a peak is what the published relation alone "
    "gives.",
    "peak_vs30_own": "A Vs30 inferred from a peak is what a relation alone gives.",
    "peak_vs30_corrected": "The map corrects it by the rest of the survey, so the two can differ.",
    "station_differs": "Its own class, {own}, differs from the map's there, {mapped}.",
    "station_fpeak": "dominant frequency {value} Hz",
    "station_f0": "fundamental frequency {value} Hz",
    "station_flat": "no H/V peak",
    "station_class": "class {value}",
    "other_maps": "Other maps cover this point too: {maps}.",
    "other_map": "{map} (class {label}, support {support}%)",
    "other_synthetic": "the synthetic {map}",
    "separator": ", ",
    **{f"method_{name}": kind.english for name, kind in KINDS.items()},
    "support_meaning": "Support is the share of the uncertainty (variance) that data removed here.",
    "caution": "This is an estimate from a map. It does not replace a site investigation.",
    "spectrum": "Design spectrum of Standard 2800 (4th edition, 5% damping) for the hazard zone "
    "that you named, {zone}: Sa = A·B, with A = {a} g.",
    "spectrum_estimated": "Class {label} of the 4th edition, the map's estimate ({percent}%): "
    "{parameters}.",
    "spectrum_measured": "Class {label} of the 4th edition, by the station here: {parameters}.",
    "spectrum_likely": "Class {label} is also likely ({percent}%): {parameters}.",
    "spectrum_parameters": "T0 = {t0_s} s, Ts = {ts_s} s, S = {s}, S0 = {s0}",
    "spectrum_caution": "A class estimated from a map does not replace the site investigation "
    "that Standard 2800 asks for.",
    "spectrum_no_class": "There is no site class here, and so no design spectrum.",
    "hazard_very-high": "very high",
    "hazard_high": "high",
    "hazard_moderate": "moderate",
    "hazard_low": "low",
    "no_data": "The map has no data at this point.",
}

_PERSIAN = {
    "synthetic": "نقشهٔ ساختگی: از داده‌های مصنوعی ساخته شده است. آن را برای هیچ ساختگاه واقعی "
    "به کار نبرید.",
    "place": "عرض {lat} و طول {lon}، روی نقشهٔ {region} (سلول‌های {cell} متری).",
    "measured_here": "زمین نوع {label} ({scheme}) در ایستگاه {station}، در {distance} متری اینجا: "
    "Vs30 برابر {value} متر بر ثانیه ({method}).",
    "measured_softer": "این نرم‌تر از نقشه است؛ پس نوع {label} را به کار ببرید.",
    "measured_stiffer": "نقشه نرم‌تر است؛ پس نوع {label} آن در جهت اطمینان است.",
    "class_mapped": "سلول نقشه از نوع {label} است، با احتمال {percent}٪.",
    "vs30_mapped": "مقدار Vs30 در نقشه حدود {median} متر بر ثانیه است (بازهٔ ۹۰٪: {low} تا {high}؛ "
    "انحراف معیار لگاریتمی {sigma}).",
    "class": "زمین نوع {label} ({scheme})، با احتمال {percent}٪.",
    "class_chances": "احتمال هر نوع زمین: {chances}.",
    "class_chance": "نوع {label} {percent}٪",
    "class_in": "{label} ({scheme})",
    "vs30": "مقدار Vs30 حدود {median} متر بر ثانیه است (بازهٔ ۹۰٪: {low} تا {high}؛ "
    "انحراف معیار لگاریتمی {sigma}).",
    "other_classes": "نوع زمین در آیین‌نامه‌های دیگر: {classes}.",
    "vs30_stations": "این برآورد بر Vs30 اندازه‌گیری‌شده در این نزدیکی تکیه دارد (پشتوانه "
    "{support}٪).",
    "vs30_mixed": "بخشی از این برآورد بر اندازه‌گیری‌هایی {where} تکیه دارد، و "
    "بخشی بر شواهد غیرمستقیم، مانند {prior} (پشتوانه {support}٪).",
    "vs30_mixed_peaks": "بخشی از این برآورد بر اندازه‌گیری‌هایی {where} تکیه "
    "دارد، و بخشی، {through}، بر قله‌های H/V (پشتوانه {support}٪).",
    "vs30_peaks": "در اینجا Vs30 تنها از قله‌های H/V و {through} برآورد شده است (پشتوانه "
    "{support}٪).",
    "vs30_spt": "در اینجا Vs30 تنها از عدد نفوذ استاندارد (SPT) گمانه‌ها برآورد شده است (پشتوانه "
    "{support}٪).",
    "vs30_inferred": "در اینجا Vs30 تنها از نوع زمین ایستگاه‌ها یا وارون‌سازی منحنی‌های H/V "
    "برآورد شده است (پشتوانه {support}٪).",
    "vs30_zonation": "این مقدار، زمینِ معمول این پهنه است بر پایهٔ {zonation}؛ هر ساختگاه ممکن "
    "است با آن تفاوت داشته باشد (پشتوانه {support}٪).",
    "vs30_prior": "در این نزدیکی اندازه‌گیری‌ای نیست: از روی {prior} برآورد شده است (پشتوانه "
    "{support}٪).",
    "vs30_prior_adjusted": "در این نزدیکی اندازه‌گیری‌ای نیست: از روی {prior} برآورد و با شواهد "
    "دورتر تعدیل شده است (پشتوانه {support}٪).",
    "vs30_prior_near": "اندازه‌گیری‌های نزدیک دربارهٔ این سلول چندان نمی‌گویند: بیشتر از روی {prior} "
    "برآورد شده است (پشتوانه {support}٪).",
    "where_near": "در این نزدیکی",
    "where_far": "دورتر از اینجا",
    "prior_terrain": "توپوگرافی",
    "prior_mean": "روند کلی ایستگاه‌ها",
    "prior_terrain_and_vs30": "توپوگرافی و Vs30",
    "prior_mean_and_vs30": "روند کلی ایستگاه‌ها و Vs30",
    "zonation_bundled": "یک پهنه‌بندی منتشرشده که از منابع دست‌دوم نقل شده است",
    "zonation_own": "یک پهنه‌بندی پیشین",
    "through_relation": "با رابطهٔ {relation}",
    "through_stations": "با روند آن‌ها با Vs30",
    "f0": "{kind} حدود {median} هرتز است (بازهٔ ۹۰٪: {low} تا {high}؛ "
    "انحراف معیار لگاریتمی {sigma}).",
    "f0_lowest": "فرکانس پایه (نخستین قلهٔ H/V) حدود {median} هرتز است (بازهٔ ۹۰٪: {low} تا {high}؛ "
    "پشتوانه {support}٪).",
    "kind_fpeak": "فرکانس غالب (قوی‌ترین قلهٔ H/V)",
    "kind_f0": "فرکانس پایه (نخستین قلهٔ H/V)",
    "no_peak_nearby": "در این نزدیکی قلهٔ H/V اندازه‌گیری نشده است: نزدیک‌ترین قله در {distance} "
    "کیلومتری است.",
    "no_peak_measured": "در هیچ جای این نقشه قلهٔ H/V اندازه‌گیری نشده است.",
    "no_peak": "اینجا احتمالاً قلهٔ H/V ندارد (احتمال نبود قله: {percent}٪) و از این رو "
    "فرکانس تشدیدی داده نمی‌شود. منحنی تخت یعنی تباین شدیدی در عمق دیده نشده است، و دلیل بر سنگی "
    "بودن زمین نیست.",
    "maybe_no_peak": "برخی ایستگاه‌ها قلهٔ H/V نیافته‌اند: احتمال نبود قله در اینجا {percent}٪ است.",
    "f0_stations": "این برآورد بیشتر بر قله‌های H/V ایستگاه‌ها تکیه دارد (پشتوانه {support}٪).",
    "f0_mixed": "تنها بخشی از این برآورد بر قله‌های H/V ایستگاه‌ها تکیه دارد (پشتوانه {support}٪).",
    "f0_prior": "این مقدار بیشتر از روی {f0_prior} برآورد شده است (پشتوانه {support}٪).",
    "f0_weak": "این برآوردی ضعیف است که بیشتر از توپوگرافی و Vs30 نقشه به دست آمده است "
    "(پشتوانه {support}٪).",
    "f0_weak_mixed": "این برآوردی ضعیف است که از Vs30 نقشه به دست آمده و قله‌های اندازه‌گیری‌شده "
    "آن را تنها تا اندازه‌ای اصلاح کرده‌اند (پشتوانه {support}٪).",
    "by_peak": "تنها بر پایهٔ فرکانس قله (قاعدهٔ ربع طول موج)، زمین از نوع {label} است.",
    "by_peak_differs": "تنها بر پایهٔ فرکانس قله (قاعدهٔ ربع طول موج)، زمین از نوع {label} می‌شود "
    "که با نوع زمین بر پایهٔ Vs30 تفاوت دارد.",
    "deep_or_soft": "فرکانس قله در این نزدیکی کمتر از {limit} هرتز است: خاک عمیق یا نرم است و "
    "Vs30 آن به‌خوبی معلوم نیست.",
    "deep_or_soft_measured": "فرکانس قله در این نزدیکی کمتر از {limit} هرتز است: خاک عمیق یا "
    "نرم است.",
    "shaking": "اگر بیشینهٔ شتاب سنگ در اینجا {rock} g باشد، بیشینهٔ شتاب سطح زمین حدود {median} g "
    "است (بازهٔ ۹۰٪: {low} تا {high}، بدون عدم قطعیت لرزش سنگ).",
    "amplifications": "ضریب بزرگ‌نمایی زمین نسبت به سنگ حدود {factors} است.",
    "factor_amplification_pga": "{median} در بیشینهٔ شتاب (بازهٔ ۹۰٪: {low} تا {high})",
    "factor_amplification_0_2s": "{median} در دورهٔ ۰٫۲ ثانیه ({low} تا {high})",
    "factor_amplification_1s": "{median} در دورهٔ ۱ ثانیه ({low} تا {high})",
    "shaking_profiles": "این برآورد بر Vs30 و پروفیل‌های تحلیل‌شده {where} تکیه دارد (پشتوانه "
    "{support}٪).",
    "shaking_vs30": "این برآورد بیشتر بر Vs30 نقشه تکیه دارد، نه بر پروفیل‌های تحلیل‌شده (پشتوانه "
    "{support}٪).",
    "shaking_caution": "نقشه‌های بزرگ‌نمایی و لرزش سطح زمین برای برنامه‌ریزی و غربالگری‌اند و جای "
    "تحلیل ویژهٔ ساختگاه را نمی‌گیرند.",
    "no_shaking": "لرزش سنگ در این نقطه داده نشده است و از این رو بزرگ‌نمایی‌ای داده نمی‌شود.",
    "any_median": "{title}: حدود {median}{unit} (بازهٔ ۹۰٪: {low} تا {high}{unit}؛ "
    "پشتوانه {support}٪).",
    "any_class": "{title}: {label}.",
    "vs30_left_out": "این نقشه Vs30 و نوع زمین ندارد. {reason}",
    "f0_left_out": "این نقشه فرکانس تشدید ندارد. {reason}",
    "station": "نزدیک‌ترین ایستگاه، {station}، در فاصلهٔ {distance} کیلومتری است: {values}.",
    "station_bare": "نزدیک‌ترین ایستگاه، {station}، در فاصلهٔ {distance} کیلومتری است.",
    "station_vs30": "Vs30 برابر {value} متر بر ثانیه ({method})",
    "peak_vs30_published": "مقدار Vs30 برآوردشده از قله، تنها حاصل رابطهٔ منتشرشده است.",
    "peak_vs30_own": "مقدار Vs30 برآوردشده از قله، تنها حاصل یک رابطهٔ تجربی است.",
    "peak_vs30_corrected": "نقشه آن را با دیگر داده‌های برداشت اصلاح می‌کند؛ پس این دو ممکن است "
    "یکی نباشند.",
    "station_differs": "نوع زمین خود ایستگاه ({own}) با نوع زمین نقشه در آنجا ({mapped}) "
    "تفاوت دارد.",
    "station_fpeak": "فرکانس غالب {value} هرتز",
    "station_f0": "فرکانس پایه {value} هرتز",
    "station_flat": "بدون قلهٔ H/V",
    "station_class": "زمین نوع {value}",
    "other_maps": "نقشه‌های دیگری نیز این نقطه را در بر دارند: {maps}.",
    "other_map": "{map} (زمین نوع {label}، پشتوانه {support}٪)",
    "other_synthetic": "نقشهٔ ساختگی {map}",
    "separator": "، ",
    **{f"method_{name}": kind.persian for name, kind in KINDS.items()},
    "support_meaning": "پشتوانه سهمی از عدم قطعیت (واریانس) است که داده‌ها در این نقطه کاسته‌اند.",
    "caution": "این برآوردی از روی نقشه است و جای مطالعات ژئوتکنیکی ساختگاه را نمی‌گیرد.",
    "spectrum": "طیف طرح استاندارد ۲۸۰۰ (ویرایش چهارم، میرایی ۵٪) برای پهنه‌ای که برگزیده‌اید، "
    "با خطر نسبی {zone}: Sa = A·B، با نسبت شتاب مبنای طرح A = {a}.",
    "spectrum_estimated": "زمین نوع {label} در ویرایش چهارم، برآورد نقشه ({percent}٪): "
    "{parameters}.",
    "spectrum_measured": "زمین نوع {label} در ویرایش چهارم، بر پایهٔ ایستگاه اینجا: {parameters}.",
    "spectrum_likely": "زمین نوع {label} نیز محتمل است ({percent}٪): {parameters}.",
    "spectrum_parameters": "T0 = {t0_s} s, Ts = {ts_s} s, S = {s}, S0 = {s0}",
    "spectrum_caution": "نوع زمینِ برآوردشده از نقشه جای مطالعات ژئوتکنیکی ساختگاه را که "
    "استاندارد ۲۸۰۰ می‌خواهد نمی‌گیرد.",
    "spectrum_no_class": "نوع زمین در این نقطه معلوم نیست و از این رو طیف طرحی داده نمی‌شود.",
    "hazard_very-high": "خیلی زیاد",
    "hazard_high": "زیاد",
    "hazard_moderate": "متوسط",
    "hazard_low": "کم",
    "no_data": "نقشه در این نقطه داده‌ای ندارد.",
}

# Why a layer is left out, by how the build's reason begins. Any other is given in English.
REASONS_FA = {
    "No station has a Vs30": "هیچ ایستگاهی Vs30، پروفیل سرعت یا نوع زمین ندارد.",
    "No station has an H/V peak: the H/V curve is flat": "هیچ ایستگاهی قلهٔ H/V ندارد: منحنی‌ها "
    "تخت‌اند.",
    "No station has an H/V peak": "هیچ ایستگاهی قلهٔ H/V ندارد.",
    "It rests on Vs30": "این لایه بر Vs30 تکیه دارد، که در این نقشه نیست.",
    "Ordinary kriging needs at least": "شمار ایستگاه‌ها برای کریجینگ معمولی کافی نیست.",
}

PHRASES = {"en": _ENGLISH, "fa": _PERSIAN}
