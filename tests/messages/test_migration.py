import pickle

import pytest

from microzone.messages import Notice, NoticeError
from microzone.messages.migration import row_notices, stored_notice


@pytest.mark.parametrize(
    ("released", "notice"),
    [
        ("it has no coordinates", Notice("why_no_position")),
        ("its amplification needs --rock-pga", Notice("why_no_rock")),
        (
            "its class gives way to the station's Vs30 (spt)",
            Notice("why_better_vs30", value="class", kind="spt"),
        ),
        (
            "No station has fpeak or f0: the H/V curve is flat at 3 of 4.",
            Notice("why_flat", n=3, of=4),
        ),
    ],
)
def test_a_notice_records_the_released_text_and_is_read_back_from_it(released, notice):
    assert notice.recorded() == released
    assert stored_notice(released) == notice


def test_the_code_wins_over_the_text_unless_a_later_release_coined_it():
    assert stored_notice("reworded", {"code": "why_no_peaks"}) == Notice("why_no_peaks")
    assert stored_notice("a new reason", {"code": "why_later"}).text("fa") == "A new reason."


def test_a_semicolon_in_brackets_parts_no_reasons():
    text = "its amplification is left out, being flagged (strain; depth); it has no coordinates"
    flagged = Notice("why_flagged", text="strain; depth")
    assert row_notices(text, []) == [flagged, Notice("why_no_position")]


def test_a_refusal_keeps_its_notice_between_processes():
    error = pickle.loads(pickle.dumps(NoticeError(Notice("why_flat", n=3, of=4))))
    assert error.notice == Notice("why_flat", n=3, of=4)
