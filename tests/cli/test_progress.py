from v2hsim.cli.progress import Pace


def test_the_time_left_leaves_out_what_came_before_the_first_report():
    pace = Pace()
    lines = [pace.line(done, now_s) for done, now_s in [(0.1, 500), (0.2, 520), (0.3, 540), (0.4, 560)]]
    assert lines == [None, None, "30% done, about 140 s left", None]


def test_the_time_left_leaves_out_a_search():
    pace = Pace()
    lines = [pace.line(done, now_s) for done, now_s in [(0, 0), (0, 300), (0.5, 340)]]
    assert lines == [None, None, "50% done, about 40 s left"]
