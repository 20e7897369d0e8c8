import base64
import io
import math
import re
from html.parser import HTMLParser

import matplotlib as mpl
import pandas as pd
import pytest
from PIL import Image

from fecbench.report import write_report
from fecbench.report.plotting.export import to_pdf_and_png
from fecbench.results.report_options import PublishedCurve, PublishedPoint, ReportOptions
from fecbench.results.store import read_runs
from stored import store_run, waterfall

CURVE = [
    ({"noise": 0.04}, 1000, 0, ""),
    ({"noise": 0.05}, 1000, 10, ""),
    ({"noise": 0.06}, 200, 100, ""),
]
ONE_FIGURE = ReportOptions(figures=("fer",))


class Page(HTMLParser):
    def __init__(self, folder, points, title="A run", figures=True, **more):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        store_run(folder, points, title, **more)
        write_report(read_runs(folder)[0], folder, figures)
        self.source = (folder / "index.html").read_text(encoding="utf-8")
        self.feed(re.sub(r"<(style|script)>.*?</\1>", r"<\1></\1>", self.source, flags=re.DOTALL))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def no_files(monkeypatch):
    """Skip the PDF and PNG files, which take most of the time."""
    monkeypatch.setattr("fecbench.report.plotting.export.to_pdf_and_png", lambda *_: {})


def test_the_page_holds_all_that_it_needs_and_each_figure_has_its_files(tmp_path, monkeypatch):
    (tmp_path / "figures").mkdir()
    for name in ("9-ber.png", "mine.png"):
        (tmp_path / "figures" / name).touch()
    report_options = ReportOptions(figures=("ber", "throughput"), overview=True), ONE_FIGURE
    page = Page(tmp_path, [*CURVE, ({"section": 2}, 100, 3, "")], report_options=report_options)
    assert page.tags.count("figure") == 4
    assert page.text.index("Findings") < page.text.index("Bit error rate")
    for words in ["Decoder throughput", "rate 0.5000, k=50, n=100", "< 3.7e-3", "Converse bound"]:
        assert words in page.text
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert all(link.startswith("data:") or link[1:] in ids for link in links)
    # It needs no particular font: some lack the superscript characters.
    assert "@font-face" not in page.source
    assert "\N{SUPERSCRIPT MINUS}" not in page.source
    assert re.search(r">10<tspan dy=[^>]*>\N{MINUS SIGN}2</tspan>", page.source)
    assert ".plot text { font-family: system-ui, sans-serif !important; }" in page.source
    assert not re.search(r"https?:|@import|url\((?!#)", page.source)
    assert not re.search(r"\bnan\b|<NA>|None", page.text)
    [download] = [link for link in links if link.startswith("data:text/csv")]
    assert base64.b64decode(download.partition(",")[2]) == (tmp_path / "results.csv").read_bytes()

    def only_the_first(figure, panels):
        is_first = panels[0][0] == ["A title", "Bit error rate"]
        return to_pdf_and_png(figure, panels) if is_first else {}

    monkeypatch.setattr("fecbench.report.plotting.export.to_pdf_and_png", only_the_first)
    write_report(read_runs(tmp_path)[0], tmp_path / "again")
    for name in ("index.html", "figures/1-ber.pdf"):
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / name).read_bytes()

    files = {path.name: path.read_bytes() for path in (tmp_path / "figures").iterdir()}
    names = ["1-ber", "1-throughput", "2-fer", "overview"]
    assert files.keys() == {"mine.png", *(f"{x}.{kind}" for x in names for kind in ("pdf", "png"))}
    assert files["2-fer.pdf"].startswith(b"%PDF")
    assert b"/Type3" not in files["2-fer.pdf"]
    assert Image.open(io.BytesIO(files["2-fer.png"])).width > 1000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        r'=1+1 </title></svg><img src=x> $\frac{$ & {{ 7 * 7 }} <g id="curve:1"> 1.23456',
        "_\N{CJK UNIFIED IDEOGRAPH-7801} \N{GRINNING FACE} 100% --no-way [bold]",
    ],
)
def test_text_stays_text(tmp_path, text):
    fields = dict.fromkeys(["label", "codec", "comparison", "noise_label", "work_unit"], text)
    theirs = PublishedCurve(text, text, (PublishedPoint(0.05, 0.1, 0.1),))
    shown = ReportOptions(text, figures=("fer",), published=(theirs,))
    points = [(fields, 10, 1, ""), (fields, 0, 0, text)]
    page = Page(tmp_path, points, text, description=text, report_options=(shown,))
    assert "img" not in page.tags
    assert page.tags.count("script") == 1
    assert page.text.count(text) >= 20
    assert (tmp_path / "figures/1-fer.pdf").exists()
    cells = pd.read_csv(tmp_path / "results.csv")[["label", "comparison", "error"]].iloc[1]
    assert set(cells) == {"'" * text.startswith("=") + text}


@pytest.mark.usefixtures("no_files")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([({"work": [0] * 1000, "latency": [0.1]}, 1000, 0, "")], "< 3.7e-3"),
        ([({"noise": 0, "n": 50, "shannon_limit": math.inf, "work": [-2.5]}, 1, 1, "")], "1.00"),
        ([({}, 0, 0, "it broke")], "Code failed: it broke"),
        ([({"k": None, "n": None}, 0, 0, "not built")], "Nothing was measured"),
        ([*CURVE, ({"noise": 0.07}, 0, 0, ""), ({"label": "B"}, 0, 0, "")], "did not finish"),
        ([p for i in range(20) for p in waterfall(f"Code {i}", 0.05, k=30 + i)], "Code 19"),
    ],
)
def test_unusual_results_render(tmp_path, points, words):
    every = ReportOptions(
        figures=("fer", "throughput", "tradeoff", "latency", "survival", "histogram")
    )
    text = Page(tmp_path, points, report_options=(every,)).text
    assert words in text
    assert not re.search(r"\b(nan|inf)\b|<NA>|None", text)


def test_a_page_without_figures_has_its_tables_and_says_what_it_lacks(tmp_path):
    page = Page(tmp_path, CURVE, figures=False)
    assert "figure" not in page.tags
    assert "< 3.7e-3" in page.text
    assert "Figures were left out. fecbench report draws them." in page.text
    assert not (tmp_path / "figures").exists()


@pytest.mark.usefixtures("no_files")
def test_the_callers_plot_settings_are_left_alone(tmp_path):
    with mpl.rc_context({"axes.facecolor": "red", "text.usetex": True}):
        Page(tmp_path, CURVE, report_options=(ONE_FIGURE,))
        assert (mpl.rcParams["axes.facecolor"], mpl.rcParams["text.usetex"]) == ("red", True)
