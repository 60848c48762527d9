import numpy as np
import pytest

from rcbf_ros.params import table
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.tools.logs.signal import LogError, Request
from rcbf_ros.tools.logs.tables import read_tables

ROWS = [(k / 4, k / 8 - 1, k % 7 / 16) for k in range(120)]
LINES = [",".join(map(str, row)) for row in ROWS]
HEADER = "time,command,measured"
CLEAN = "\n".join([HEADER, *LINES, ""])


def rewritten(header, row):
    return "\n".join([header, *(row(*values) for values in ROWS)])


def read(tmp_path, *texts, encoding="utf-8", command="command", time="", unit=""):
    paths = [tmp_path / f"{k}.csv" for k in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text.encode(encoding))
    source, _, name = command.rpartition(":")
    wanted = [Request("--command", "angle", source, name, unit)]
    wanted.append(Request("--measured", "angle", "", "measured"))
    u, y = read_tables(paths, wanted, [Request("--time", "time", "", time)])
    assert u.times == pytest.approx(y.times)
    return np.column_stack([u.times - u.times[0], u.values, y.values])


SAVED = {
    "a mark and CRLF": CLEAN.replace("\n", "\r\n").join(["\ufeff", ""]),
    "CR alone": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": rewritten(
        HEADER, lambda *r: ",".join(f'"{x}"'.replace(".", ",") for x in r)
    ),
    "letter case and spaces": CLEAN.upper().replace(",", " , "),
    "a title and settings": "Steering test, May\nrate,100\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,\n\n"),
    "reversed": "\n".join([HEADER, *LINES[::-1]]),
    "a block out of place": "\n".join([HEADER, *LINES[60:], *LINES[:60]]),
    "repeated rows": "\n".join([HEADER, *np.repeat(LINES, 2)]),
    "pasted twice": CLEAN + CLEAN,
    "units in brackets": rewritten(
        "Time [ms],Command (deg),measured", lambda t, u, y: f"{1e3 * t},{np.degrees(u)},{y}"
    ),
    "units as suffixes": rewritten(
        "time_ms,command_deg,measured_rad", lambda t, u, y: f"{1e3 * t},{np.degrees(u)},{y}"
    ),
    "a row of units": rewritten(f"{HEADER}\ns,deg,rad", lambda t, u, y: f"{t},{np.degrees(u)},{y}"),
    "seconds and nanoseconds": rewritten(
        ",sec,nanosec,command,measured", lambda t, u, y: f"0,{1e9 + t // 1},{t % 1 * 1e9},{u},{y}"
    ),
    "dates, and columns of text": rewritten(
        f"{HEADER},mode,gear", lambda t, u, y: f"2026-05-01T10:00:{t:06.3f}Z,{u},{y},auto,D"
    ),
    "one signal to a row": rewritten(HEADER, lambda t, u, y: f"{t},{u},\n{t},NaN,{y}"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_log_reads_the_same_however_it_was_saved(tmp_path, monkeypatch, name):
    monkeypatch.setattr(table, "_BATCH", 50)
    assert read(tmp_path, SAVED[name]) == pytest.approx(np.array(ROWS))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_utf_16(tmp_path, encoding):
    assert read(tmp_path, CLEAN.replace(",", "\t"), encoding=encoding) == pytest.approx(
        np.array(ROWS)
    )


def test_several_files_with_names_and_units_by_option(tmp_path):
    first = rewritten("t,Steer", lambda t, u, _: f"{t},{-100 * u}")
    second = rewritten("timestamp,steer,measured", lambda t, _, y: f"{t},0,{y}")
    assert read(tmp_path, first, second, command="0.csv:steer", unit="-0.01") == pytest.approx(
        np.array(ROWS)
    )
    with pytest.raises(LogError, match=r"2 times, in 0\.csv, 1\.csv"):
        read(tmp_path, first, second, command="steer")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (CLEAN.replace("command", "cmd"), "no column command.*has time, cmd, measured"),
        (CLEAN.replace("time", "when"), "no time column.*has when, command"),
        (CLEAN.replace("command", "command (counts)"), "'counts'.*--command-unit"),
        (CLEAN.replace("\n1.0,", "\n1.0.0,"), "line 6, column 1"),
        (CLEAN.replace(".", ","), "line 2 has 6 columns"),
        (CLEAN.replace(",", ";").replace("0.25;", "0,25;"), "decimal comma"),
        (
            rewritten(HEADER, lambda t, u, y: f"{t // 1},{u},{y}"),
            "repeat a time with another value",
        ),
        (CLEAN + rewritten(HEADER, lambda t, u, y: f"{t + 0.1},{y},{u}"), "one drive at a time"),
        (HEADER, "no rows.*line 1 is 'time,command"),
        ("\n", "is empty"),
        (rewritten(HEADER, lambda t, u, y: f"{t},({u}),({y})"), r"line 121 is '29.75,\("),
        (CLEAN.replace("\n0.0,-1.0,0.0", "\n0.0,1.0-,0.1-"), "line 2, column 2: got '1.0-'"),
        (rewritten(HEADER, lambda t, u, y: f"{t},{u},"), "measured: no row has both"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_or_ambiguous_log_is_refused_with_the_cause(tmp_path, text, complaint):
    with pytest.raises((LogError, ParameterError), match=complaint):
        read(tmp_path, text)


def test_a_legacy_code_page_is_refused_by_line(tmp_path):
    with pytest.raises(ParameterError, match="line 3 is not UTF-8"):
        read(tmp_path, f"Test\n\nLenkwinkel in °\n{CLEAN}", encoding="cp1252")
