"""Small synthetic files in the formats of logs, for the tests and the fuzzer."""


def ags4(**groups):
    """Each group is its headings and then its rows, with | between cells. Units follow a colon."""
    lines = []
    for title, (headings, *rows) in groups.items():
        names, _, units = zip(*(one.partition(":") for one in headings.split("|")), strict=True)
        lines += [["GROUP", title], ["HEADING", *names], ["UNIT", *units]]
        lines += [["DATA", *row.split("|")] for row in rows]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


LOCA = ("LOCA_ID|LOCA_NATE|LOCA_NATN|LOCA_GREF|LOCA_FDEP", "B1|400100|300100|OSGB|30")
ISPT = ("LOCA_ID|ISPT_TOP:m|ISPT_NVAL|ISPT_ERAT:%", "B1|30|40|", "B1|2|10|72", "B1|10|20|")
SAMPLE = "LOCA_ID|SAMP_TOP:m|SPEC_DPTH:m"
WHOLE_AGS4 = {
    "LOCA": LOCA,
    "ISPT": ISPT,
    "GEOL": (
        "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC",
        "B1|0|31|Silty SAND with gravel of sandstone",
        "B1|31|33|Weak grey MUDSTONE",
    ),
    "WSTG": ("LOCA_ID|WSTG_DPTH|WSTG_REM", "B1|6.5|", "B1|0.00|See the log"),
    "WSTD": ("LOCA_ID|WSTG_DPTH|WSTD_POST", "B1|6.5|5.4", "B1|6.5|4.2"),
    "GRAT": (f"{SAMPLE}|GRAT_SIZE|GRAT_PERP", "B1|2|0|2|90", "B1|2|0|0.063|22"),
    "GRAG": (f"{SAMPLE}|GRAG_SILT|GRAG_CLAY|GRAG_FINE", "B1|9|10|50|30|"),
    "LLPL": (f"{SAMPLE}|LLPL_LL|LLPL_PL|LLPL_PI", "B1|2|||NP|", "B1|10||45|20|"),
    "LNMC": (f"{SAMPLE}|LNMC_MC", "B1|10||31"),
    "LDEN": (f"{SAMPLE}|LDEN_BDEN:Mg/m3", "B1|10||1.85"),
}
WHOLE_AGS3 = """"**HOLE"
"*HOLE_ID","*HOLE_NATE",
"*HOLE_NATN","*?HOLE_STAT"
"<UNITS>","m",
"m",""
"B1","400100","300100",""

"**ISPT"
"*HOLE_ID","*ISPT_TOP","*ISPT_NVAL","*?ISPT_ERAT"
"B1","2","10","72"
"B1","10","20",""
"B1","30","",""
"<CONT>","","40",""

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC"
"B1","0","31","Silty SAND with gravel of sandstone"
"B1","31","33","Weak grey MUD"
"<CONT>","","","STONE"

"**WSTK"
"*HOLE_ID","*WSTK_DEP","*WSTK_POST"
"B1","6.5","4.2"

"**GRAD"
"*HOLE_ID","*SAMP_TOP","*GRAD_SIZE","*GRAD_PERP"
"B1","2","0.063","22"
"B1","10","0.0315","70"
"B1","10","0.126","90"

"**CLSS"
"*HOLE_ID","*SAMP_TOP","*CLSS_NMC","*CLSS_LL","*CLSS_PL","*CLSS_BDEN"
"B1","2","","","NP",""
"B1","10","31","45","20","1.85"
"""
CONE_GROUPS = {
    "SCPG": ("LOCA_ID|SCPG_TESN|SCPG_CAR|SCPG_WAT:m", "B1|1|0.75|1.5"),
    "SCPT": (
        "LOCA_ID|SCPG_TESN|SCPT_DPTH:m|SCPT_RES:MN/m2|SCPT_FRES:kN/m2|SCPT_PWP2:MPa",
        "B1|1|1.00|2.5|30|0.1",
        "B1|1|1.02|3.5||0.2",
    ),
}
ISTA = "LOCA_ID|ISTA_TOP|ISTA_BASE|ISTA_WVTY|ISTA_WVL:m/s|ISTA_IVAL"
# Straight rays from a source 3 m away, through 10 m of 200 m/s and then 400 m/s.
USGS = """File name:\tSYN001
UTM Grid Zone:\t10S
"UTM-X, m:"\t567306
"UTM-Y, m:"\t4178221
Datum:\t1927 NAD
"Water depth, m:"\t1.2
"Surface horiz. offset (seismic source to CPT), m:"\t3

Depth (m)\tTip Resistance (MN/m2)\tSleeve Friction (kN/m2)\tS-wave travel time (ms)
0.05\t5.5\t124.3\t
10\t7\t60\t52.2015
20\t-32768\t70\t
30\t20\t-32768\t100.4988
"""
KIKNET = """ No Thickness   Depth    Vp       Vs
        (m)       (m)    (m/s)    (m/s)
  1,    4.00,    4.00,  400.00,  150.00
  2,   10.00,   14.00, 1500.00,  300.00
  3,   -----,   -----, 2400.00,  800.00
"""
