"""Numbers and users' text in sentences and tables."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.page import p_text, plain
from cvchinook.page.tables import format_value
from cvchinook.page.text import with_minus_signs
from cvchinook.reporting.markdown import Renderer


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (2019, None, "2019"),
        (122_000, None, "122,000"),
        (0.012345, None, "0.0123"),
        (-0.00001, ".1%", "0.0%"),
        (-0.25, ".0%", "−25%"),
        (float("nan"), ".2f", "–"),
        (0.00004, "p", "4×10⁻⁵"),
    ],
)
def test_a_number_is_rounded_for_reading(value, spec, text):
    assert format_value(value, spec) == text


def test_p_values_and_minus_signs_in_sentences():
    assert p_text(0.0249) == "P = 0.025"
    assert p_text(0.0) == "P < 1×10⁻¹⁶"
    assert with_minus_signs("age-2 error is -0.4 (-1)") == "age-2 error is −0.4 (−1)"


@given(st.text(st.characters(codec="ascii", min_codepoint=33), min_size=1))
def test_users_text_comes_through_markdown_as_typed(text):
    rendered = Renderer().to_html(f"Stock {plain(text)} ends")
    assert re.findall(r"<[^>]*>", rendered) == ["<p>", "</p>"]
    assert html.unescape(rendered).strip() == f"<p>Stock {text} ends</p>"
