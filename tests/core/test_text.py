import pytest

from glovelearn.core.errors import GloveError
from glovelearn.core.text import decode_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_assumption(encoding):
    assert decode_text("pitch(°),label\r\n1,안녕\r2,é\n".encode(encoding), "f") == (
        "pitch(°),label\n1,안녕\n2,é\n",
        [],
    )


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("café", "cp1252"),
        ("pitch(°)", "cp1252"),
        ("coração", "cp1252"),
        ("Größe", "cp1252"),
        ("안녕하세요", "cp949"),
        ("네", "cp949"),
        ("你好,谢谢", "gbk"),
        ("こんにちは", "cp932"),
        ("привет,кулак", "cp1251"),
    ],
)
def test_a_code_page_is_found_and_named(word, encoding):
    text, notes = decode_text(f"x,label\n1,{word}\n".encode(encoding), "f")
    assert text == f"x,label\n1,{word}\n"
    assert encoding in notes[0] and "line 2" in notes[0]


def test_one_stray_byte_leaves_the_rest_utf8():
    text, notes = decode_text("José\nZoë\n".encode() + b"caf\xe9", "f")
    assert text == "José\nZoë\ncafé"
    assert "line 3" in notes[0]


def test_a_stated_encoding_is_used_unless_a_mark_says_otherwise():
    assert decode_text("ağaç".encode("cp1254"), "f", "cp1254") == ("ağaç", [])
    assert decode_text("ağaç".encode("utf-8-sig"), "f", "cp1254") == ("ağaç", [])


@pytest.mark.parametrize(("encoding", "cause"), [("utf-8", "not utf-8"), ("klingon", "unknown encoding")])
def test_a_wrong_encoding_is_refused(encoding, cause):
    with pytest.raises(GloveError, match=cause):
        decode_text(b"caf\xe9", "f", encoding)
