"""Specs are read as they are written, and lists in them are swept."""

import enum
import pickle
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fecbench
from fecbench.registry import CodecFactory
from fecbench.registry.parameters import bind, help_of, parameters_of
from fecbench.registry.specs import Spec, format_spec, parse_parameters

# Either kind of quote may stand in a value, but not both.
VALUES = st.text("ab 1,=[]:é'", max_size=8) | st.text('ab 1,=[]:é"', max_size=8)


@given(st.dictionaries(st.sampled_from(["a", "b_c", "d"]), VALUES | st.lists(VALUES, max_size=3)))
def test_what_is_formatted_is_read_back(settings):
    assert parse_parameters(format_spec("name", settings)) == settings


@pytest.mark.parametrize(
    ("spec", "settings"),
    [
        ("x: a = [ 1 , 2, ] , b=3,", {"a": ["1", "2"], "b": "3"}),
        ("x:file=[old] a, b.txt,n=2", {"file": "[old] a, b.txt", "n": "2"}),
        ('x:file="a,n=2",p=["0-9,20", 5]', {"file": "a,n=2", "p": ["0-9,20", "5"]}),
        ("x:file=Bob's, Al's.txt", {"file": "Bob's, Al's.txt"}),
    ],
)
def test_commas_brackets_and_quotes(spec, settings):
    assert parse_parameters(spec) == settings


def test_a_sweep_has_every_combination_once():
    swept = Spec("LDPC:n=[10,20,10],seed=1,rate=[1/2, 0.25]").sweep()
    assert all(spec.parameters == parse_parameters(spec.text) for spec, _ in swept)
    assert [(spec.text, choice) for spec, choice in swept] == [
        (f"ldpc:n={n},seed=1,rate={rate}", {"n": n, "rate": rate})
        for n in ("10", "20")
        for rate in ("1/2", "0.25")
    ]


@pytest.mark.parametrize(
    ("spec", "count"),
    [("x:a=[]", 0), (f"x:a={list(range(1000))},b={list(range(1000))}", 10**6)],
    ids=["empty", "huge"],
)
def test_a_sweep_has_limits(spec, count):
    with pytest.raises(fecbench.InputError, match=f"1 to 200 codecs, not {count}"):
        Spec(spec).sweep()


def test_a_spec_cannot_be_changed_through_its_parameters():
    spec = Spec("x:a=[1,2]")
    spec.parameters["a"].clear()
    assert spec.parameters == {"a": ["1", "2"]}


def test_a_factory_follows_the_text_of_its_spec():
    factory = CodecFactory("uncoded:k=5")
    assert factory.resolve().arguments == {"k": 5}
    assert {pickle.loads(pickle.dumps(factory))} == {CodecFactory("uncoded:k=5")}
    assert replace(factory, spec="uncoded:k=6").resolve().arguments == {"k": 6}


class Rule(enum.Enum):
    MIN_SUM = 1
    EXACT = 2


class Base:
    """NumPy style.

    Parameters
    ----------
    taps : tuple of int
        The polynomials.
    """

    def __init__(self, taps: tuple[int, ...] = (7, 5), rule: Rule = Rule.EXACT): ...


class Derived(Base):
    def __init__(self, gains: Sequence[float] = (), table=Path("t"), **others):
        """Sphinx style.

        :param gains: One for each tap.
        """


def test_lists_enums_and_what_a_subclass_passes_on():
    given = {"taps": "0o171, 133", "rule": "Min-Sum", "gains": "1/2 \N{MINUS SIGN}3", "table": "u"}
    assert bind(Derived, given, Path("/at")) == {
        "taps": (0o171, 133),
        "rule": Rule.MIN_SUM,
        "gains": (0.5, -3),
        "table": Path("/at/u"),
    }
    assert bind(Derived, {}, Path()).keys() == {"gains", "table"}, "the subclass may set the rest"
    assert parameters_of(Derived)["rule"].expects == "min_sum or exact"
    with pytest.raises(fecbench.InputError, match="taps must be a list with commas, each a whole"):
        bind(Derived, {"taps": "1,x"}, Path())
    assert help_of(Derived) == {"taps": "The polynomials.", "gains": "One for each tap."}


def test_help_prefers_an_argument_to_an_attribute_of_its_name():
    class Both:
        """A codec.

        Args:
            size: As asked for.

        Attributes:
            size: As rounded.
            other: Told of here alone.
        """

    assert help_of(Both) == {"size": "As asked for.", "other": "Told of here alone."}
