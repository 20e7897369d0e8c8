"""A cut-down copy of matplotlib's font, for the PDF and PNG files.

Each PDF embeds a subset of its font. From the whole font, that takes longer than all the drawing.
"""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from fontTools import subset
from matplotlib.font_manager import findfont

FAMILY = "DejaVu Sans"
# Latin, general punctuation, raised digits and the minus sign. A text with more keeps the whole.
LETTERS = frozenset(
    map(chr, [10, *range(0x20, 0x100), *range(0x2010, 0x2028), *range(0x2070, 0x2080), 0x2212])
)


@contextlib.contextmanager
def small_font() -> Iterator[Path]:
    options = subset.Options(hinting=False, notdef_outline=True, recalc_bounds=False)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text="".join(LETTERS))
    with tempfile.TemporaryDirectory() as folder:
        with subset.load_font(str(findfont(FAMILY)), options) as font:
            cutter.subset(font)
            font.save(path := Path(folder, "small.ttf"))
        yield path
