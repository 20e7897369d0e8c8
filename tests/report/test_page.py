import math
import re
import time
from html.parser import HTMLParser

import matplotlib as mpl
import pytest

from fecbench.report import figures, write_report
from fecbench.results.store import read_runs
from stored import store_run, table_of

CURVE = [
    ({"noise": 0.04}, 1000, 0, ""),
    ({"noise": 0.05}, 1000, 10, ""),
    ({"noise": 0.06}, 200, 100, ""),
]


class Page(HTMLParser):
    def __init__(self, folder, points, title="A run", seconds=math.inf):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        store_run(folder, points, title)
        write_report(read_runs(folder)[0], folder, seconds)
        self.source = (folder / "index.html").read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


def test_the_page_has_two_figures_and_tables_a_comparison_and_needs_no_other_file(tmp_path):
    page = Page(tmp_path, [*CURVE, ({"section": 2}, 100, 3, "")])
    assert (page.tags.count("figure"), page.tags.count("table")) == (4, 4)
    for words in ["Bit error rate", "Decoder throughput", "rate 0.5000, k=50, n=100", "< 3.7e-3"]:
        assert words in page.text
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"https?:|@import|url\((?!#)", page.source)
    assert not re.search(r"\bnan\b|<NA>|None", page.text)


def test_what_is_drawn_is_what_was_stored(tmp_path, monkeypatch):
    store_run(tmp_path, CURVE)
    table = table_of(tmp_path)
    monkeypatch.setattr(figures, "_svg", lambda figure: figure.axes[0])
    styles = figures.assign_styles(table)
    axes = figures.error_figure(table, styles, "name")
    curve, bound, limit = axes.lines
    assert curve.get_xydata().ravel() == pytest.approx([0.05, 0.001, 0.06, 0.05])
    assert bound.get_xydata().ravel() == pytest.approx([0.04, table["ber_high"][0]])
    assert bound.get_markerfacecolor() == "white"
    assert list(limit.get_xdata()) == [0.11, 0.11]
    bars = [segment[:, 1].tolist() for segment in axes.collections[0].get_segments()]
    assert bars == table[["ber_low", "ber_high"]][1:].to_numpy().tolist()
    speeds = figures.speed_figure(table, styles, "name").lines[0]
    assert speeds.get_ydata() == pytest.approx([0.1, 0.1, 0.02])


def test_text_stays_text(tmp_path):
    text = r"<script>alert(1)</script> $\frac{ & {{ 7 * 7 }}"
    fields = dict.fromkeys(["label", "codec", "comparison", "noise_label", "work_unit"], text)
    page = Page(tmp_path, [(fields, 10, 1, ""), (fields, 0, 0, text)], title=text)
    assert "script" not in page.tags
    assert page.text.count(text) >= 10


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("points", "words"),
    [
        (CURVE[:1], "< 3.7e-3"),
        ([({"noise": 0, "shannon_limit": float("inf")}, 1, 1, "")], "1.00"),
        ([({}, 0, 0, "it broke")], "Code failed: it broke"),
        ([*CURVE, ({"noise": 0.07}, 0, 0, "")], "did not finish"),
        ([({"label": f"Code {i}"}, 99, i, "") for i in range(20)], "Code 19"),
        ([*CURVE, ({"label": "B", "k": 40}, 9, 1, "")], "Rates differ, from 0.400 to 0.500"),
        ([*CURVE, ({"label": "B", "k": 100, "n": 200}, 9, 1, "")], "Lengths differ"),
        ([({"side_bits": 8}, 9, 1, "")], "n=100, aided"),
    ],
)
def test_unusual_results_render(tmp_path, points, words):
    assert words in Page(tmp_path, points).text


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_hurried_page_has_its_tables_and_says_what_it_lacks(tmp_path, monkeypatch, seconds):
    monkeypatch.setattr("fecbench.report.page._FIGURES", {"Slow": lambda *_: time.sleep(30)})
    page = Page(tmp_path, CURVE, seconds=seconds)
    assert "figure" not in page.tags
    assert "< 3.7e-3" in page.text
    assert "Figures were left out" in page.text


def test_the_callers_plot_settings_are_left_alone(tmp_path):
    with mpl.rc_context({"axes.facecolor": "red", "text.usetex": True}):
        Page(tmp_path, CURVE)
        assert (mpl.rcParams["axes.facecolor"], mpl.rcParams["text.usetex"]) == ("red", True)
