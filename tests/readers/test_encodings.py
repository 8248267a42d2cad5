"""Text is read rightly, or the user is told: it is never garbled in silence."""

import os
import subprocess
import sys

import pytest
from small_cases import case_file

from fem_heave import InputError, load_case
from fem_heave.case.overrides import parse_override


def saved(folder, title, encoding, stray=b""):
    path = case_file(folder, {"title": title})
    path.write_bytes(path.read_text(encoding="utf-8").encode(encoding) + b"# " + stray + b"\n")
    return path


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("地铁联络通道冻结法施工", "gbk"),
        ("冻结", "gbk"),
        ("地鐵聯絡通道凍結", "big5"),
        ("지반 동결 공법", "euc_kr"),
        ("凍結工法の解析", "euc_jp"),
        ("Замораживание грунта", "cp1251"),
        ("Κατάψυξη εδάφους", "cp1253"),
        ("Mrożenie gruntu, Łódź", "cp1250"),
        ("Zemin dondurma, Kadıköy", "cp1254"),
        ("Höhe", "cp850"),
    ],
)
def test_other_code_pages_are_refused_or_noted(tmp_path, title, encoding):
    assert_told(saved(tmp_path, title, encoding))


def assert_told(path):
    try:
        told = "".join(load_case(path).notes)
    except InputError as refusal:
        told = str(refusal)
    assert "case.toml" in told and "UTF-8" in told


@pytest.mark.parametrize("stray", [b"\xb0", b"\xff", b"\x93", b"\xe9"])
@pytest.mark.parametrize("title", ["凍結工法の解析", "Vereisung Köln, −25 °C", "Höhe"])
def test_a_stray_byte_in_a_utf8_file_is_refused_or_noted(tmp_path, title, stray):
    assert_told(saved(tmp_path, title, "utf-8", stray))


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("立坑の凍結工法（−25℃）", "cp932"),
        ("凍結管", "cp932"),
        ("ｼｰﾙﾄﾞ発進ﾎﾟﾝﾌﾟ", "cp932"),
        ("Congélation à -25 °C — l’étude", "cp1252"),
        ("Größe, fundação, jäätyminen", "cp1252"),
    ],
)
def test_the_known_code_pages_are_read_and_the_guess_is_shown(tmp_path, title, encoding):
    case = load_case(saved(tmp_path, title, encoding))
    assert case.title == title.encode(encoding).decode(encoding)
    assert case.title in case.notes[0]


def test_an_override_in_japanese_survives_an_ascii_locale():
    assert parse_override("title=凍土".encode().decode("ascii", "surrogateescape")) == (
        "title",
        "凍土",
    )
    with pytest.raises(InputError, match="not UTF-8"):
        parse_override("title=\udc93\udc80")


def test_a_data_file_with_a_japanese_name_is_found_under_an_ascii_locale(tmp_path):
    (tmp_path / "温度.csv").write_text("time (d),T (degC)\n0,-5\n9,-20\n", encoding="utf-8")
    path = case_file(tmp_path)
    schedule = 'temperature = { file = "温度.csv", column = "T" }'
    path.write_text(
        path.read_text(encoding="utf-8").replace("temperature = -25.0", schedule), encoding="utf-8"
    )
    script = "import sys, fem_heave; print(fem_heave.load_case(sys.argv[1]).schedules[0].values)"
    locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "-c", script, path], env=locale, capture_output=True, text=True
    )
    assert done.stdout.strip() == "(-5.0, -20.0)", done.stderr
