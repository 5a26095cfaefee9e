from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glovelearn import GloveError
from glovelearn.core.yaml_file import parse_yaml, read_yaml, yaml_text


def test_scalars_read_as_people_mean_them():
    data = parse_yaml("a: [no, yes, 010, 1e-3, 12, TRUE, null, 2020-01-01, “x”]", "f").data
    assert data["a"] == ["no", "yes", "010", 0.001, 12, True, None, "2020-01-01", "x"]


@given(st.dictionaries(st.text("ab1e- .", min_size=1), st.text("nul1e-.0 #:안") | st.floats(-1e30, 1e30)))
def test_written_yaml_reads_back(data):
    assert parse_yaml(yaml_text(data), "f").data == data


@given(st.text("ab:- \n\t[]{}&*!'\"#,?|>%\x00", max_size=40))
def test_damaged_yaml_is_read_or_refused(text):
    with suppress(GloveError):
        assert parse_yaml(text, "f").source == "f"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 28))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice"),
        ("a:\n\tb: 1", "(?s)line 2.*not tabs"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("a: &a [*a]", "limit"),
        (BOMB, "limit"),
        ("#" * 300_000, "larger than"),
    ],
    ids=["twice", "tab", "deep", "cycle", "aliases", "large"],
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "f.yaml").write_text(text)
    with pytest.raises(GloveError, match=message):
        read_yaml(tmp_path / "f.yaml")


def test_a_code_fence_is_ignored_and_lines_keep_their_numbers():
    document = parse_yaml("```yaml\nseed: 1\n```\n", "copied")
    assert (document.data, document.place(("seed",))) == ({"seed": 1}, "copied, line 2")
