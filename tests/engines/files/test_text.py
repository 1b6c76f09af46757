import gzip

import pytest

from rating_engine.engines.files import read_rows
from rating_engine.errors import InputError

ROWS = [["level", "rate"], ["Côte, nord", "1,5"], [], ["Été €", "2"]]
TEXT = 'level;rate\n"Côte, nord" ; 1,5\n\nÉté €;2\n'


def rows_of(tmp_path, content, **settings):
    (tmp_path / "rates.csv").write_bytes(content)
    return read_rows(tmp_path / "rates.csv", **settings)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    assert rows_of(tmp_path, TEXT.replace("\n", end).encode(encoding)) == ROWS


@pytest.mark.parametrize("separator", ";\t|")
def test_a_separator_wins_over_decimal_commas(tmp_path, separator):
    assert rows_of(tmp_path, gzip.compress(TEXT.replace(";", separator).encode())) == ROWS


def test_a_stated_encoding_is_used(tmp_path):
    assert rows_of(tmp_path, "a,b\nŁódź,1".encode("cp1250"), encoding="cp1250")[1][0] == "Łódź"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\né,1\n".encode() + "Côte,2\n".encode("cp1252"), 'line 3: "Côte" is not in UTF-8'),
        (b'a,b\n1,2\n3,"x\n4,y\n', "line 3: a quotation mark"),
        (gzip.compress(TEXT.encode())[:-12], "cut short"),
        (bytes(range(256)), "is not text"),
    ],
    ids=["mixed encodings", "open quote", "half a gzip", "binary"],
)
def test_a_broken_file_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        rows_of(tmp_path, content)
