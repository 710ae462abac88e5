"""A table gives the same samples however it was saved, or else says what is ambiguous."""

import pytest

CLEAN = (
    "Time,Träger (µε),Air (°C)\n"
    "2025-06-13 09:00:00,-12.5,21.25\n"
    "2025-06-13 09:00:01,1250.5,21.5\n"
    "2025-06-13 13:00:02,0.125,-3\n"
)
TIMES = ["2025-06-13 09:00:00", "2025-06-13 09:00:01", "2025-06-13 13:00:02"]
HEADER, ROWS = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";")

SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{name: CLEAN.replace("ε", "m/m").encode(name) for name in ("cp1252", "cp850", "mac-roman")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")},
    **{repr(mark): CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " , ", "   ")},
    "no last line end": CLEAN.rstrip(),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "thousands": SEMICOLONS.replace(".", ",").replace("1250", "1.250"),
    "quoted thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "minus sign": CLEAN.replace(",-", ",−"),
    "accounting": CLEAN.replace("-12.5", "(12.5)"),
    "exponent": CLEAN.replace("1250.5", "+1.2505E+03"),
    "titles": "Load test,,\nDate,2025-06-13,\nRate,100,Hz\n,,\n" + CLEAN,
    "comments": "# logger 7\n" + CLEAN.replace("21.25\n", "21.25\n# truck on, slowly\n"),
    "commented header": "# " + CLEAN,
    "units row": "Time,Träger,Air\n,µε,°C\n" + ROWS,
    "bracketed units row": "Time,Träger,Air\n[-],[µε],[°C]\n" + ROWS,
    "square brackets": CLEAN.replace("(", "[").replace(")", "]"),
    "wrapped header": 'Time,"Träger\n(µε)","Air\n(°C)"\n' + ROWS,
    "header repeated": CLEAN.replace("21.5\n", f"21.5\n{HEADER}\n"),
    "date and time": CLEAN.replace("Time", "Date,Time").replace("13 ", "13,"),
    "serial date and time": CLEAN.replace("Time", "Date,Time").replace("2025-06-13 ", "45821,"),
    "time in parts": "Year,Month,Day,Hour,Minute,Second"
    + HEADER[4:]
    + "\n"
    + ROWS.replace("2025-06-13 ", "2025,6,13,").replace(":", ","),
    "text column": CLEAN.replace("\n", ',"ok, so far"\n'),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_samples(read, content):
    result = read(content)
    assert list(result.series) == ["Träger", "Air"]
    assert result.units()["Träger"] in ("µε", "µm/m")
    assert result.units()["Air"] == "°C"
    assert result.values("Träger") == [-12.5, 1250.5, 0.125]
    assert result.values("Air") == [21.25, 21.5, -3]
    assert result.times("Air") == TIMES


@pytest.mark.parametrize(
    "stamp",
    [
        "2025-06-13T14:05:06.25",
        "2025-06-13T14:05:06.250000000Z",
        "2025-06-13 09:05:06.25-05:00",
        "2025-06-13 19:35:06,25 +0530",
        "2025/6/13 14:05:06.25 UTC",
        "13.06.2025 14:05:06.25",
        "13/06/25 14:05:06.25",
        "6/13/2025 2:05:06.25 PM",
        "6/13/2025, 2:05:06.25\u202fpm",
        "13-Jun-2025 14:05:06.25",
        "Fri, 13 Jun 2025 14:05:06.25 GMT",
        "June 13th, 2025 2:05:06.25 p.m.",
        "20250613T140506.25",
        "1749823506.25",
        "1749823506250",
        "1749823506250000000",
        "45821.586877893518",
    ],
)
def test_spellings_of_one_time(read, stamp):
    assert read(f"Timestamp;G1\n{stamp};1.5\n").times("G1") == ["2025-06-13 14:05:06.25"]


def test_nanoseconds_since_1970_are_kept(read):
    assert read("time,G1\n1749823506.123456789,1\n").times("G1") == [
        "2025-06-13 14:05:06.123456789"
    ]


@pytest.mark.parametrize(
    ("content", "options", "seconds"),
    [
        ("t (ms),G1\n0,1\n250,2\n", {}, [0, 0.25]),
        ("time_min,G1\n0,1\n0.5,2\n", {}, [0, 30]),
        ("Time,G1\n0,1\n2,2\n", {"time_unit": "h"}, [0, 7200]),
        ("n,when,G1\n7,0,1\n8,2,2\n", {"time_column": " WHEN"}, [0, 2]),
        ("G1\n1\n\n# pause\n2\n", {"rate_hz": 4}, [0, 0.25]),
        ("T1,G1\n5,1\n5,2\n", {"rate_hz": 4}, [0, 0.25]),
        ("Time,G1\n23:59:59,1\n00:00:01,2\n", {}, [0, 2]),
        ("Time,G1\n23:30:00,1\n25:00:00,2\n", {}, [0, 5400]),
        ("Test time (s)   G1\n0  1\n2  2\n", {}, [0, 2]),
        (",G1\n2025-06-13,1\n2025-06-14,2\n", {}, [0, 86400]),
    ],
)
def test_other_kinds_of_time(read, content, options, seconds):
    result = read(content, **options)
    assert (result.seconds("G1"), result.values("G1")) == (seconds, [1, 2])


def test_a_file_without_a_header_numbers_its_columns(read):
    result = read("  0.0   1,5  -2\n  0.5   2,5  -3\n".replace(".", ","))
    assert result.values("column 2") == [1.5, 2.5]
    assert result.seconds("column 3") == [0, 0.5]


def test_start_dates_elapsed_time_in_the_given_zone(read):
    result = read("time,G1\n1.5,7\n", start="2025-06-13T09:00:00", timezone="America/Chicago")
    assert result.times("G1") == ["2025-06-13 14:00:01.5"]


def test_brackets_that_hold_no_unit_stay_in_the_name(read):
    result = read("time,G(1),G[2],G3 (north),G4,G4\n0,1,2,3,4,5\n")
    assert list(result.series) == ["G(1)", "G[2]", "G3 (north)", "G4", "G4 #2"]


@pytest.mark.parametrize(
    ("content", "flag", "options", "time", "value"),
    [
        ("time,G1\n04/11/2022 08:00,1\n", "--date-order", {"date_order": "mdy"}, "2022-04-11", 1),
        ("time,G1\n04/11/2022 08:00,1\n", "--date-order", {"date_order": "dmy"}, "2022-11-04", 1),
        ("time;G1\n2022-04-11;1,234\n", "--decimal", {"decimal": ","}, "2022-04-11", 1.234),
        ("time;G1\n2022-04-11;1.234\n", "--decimal", {"decimal": ","}, "2022-04-11", 1234),
        ('time,G1\n2022-04-11,"1,234"\n', "--decimal", {"decimal": "."}, "2022-04-11", 1234),
        ("time,G1\n44662.5,1\n", "--time-unit", {"time_unit": "day"}, "2022-04-11", 1),
        ("time,G1\n22-04-11,1\n", "--date-order", {"date_order": "ymd"}, "2022-04-11", 1),
        ("G1,G2\n1,2\n", "--rate-hz", {"rate_hz": 1}, "1970-01-01", 1),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(
    read, refusal, content, flag, options, time, value
):
    assert flag in refusal(content)
    result = read(content, **options)
    assert (result.times("G1")[0][:10], result.values("G1")) == (time, [value])


def test_a_later_row_settles_day_and_month(read, small_chunks):
    rows = "".join(f"{day:02}/06/2025 09:00,{day}\n" for day in range(1, 14))
    assert read("time,G1\n" + rows).times("G1")[0] == "2025-06-01 09:00:00"


def test_a_decimal_comma_far_down_the_file_is_not_taken_for_thousands(read):
    rows = "".join(f"{second};0\n" for second in range(20_000))
    assert read(f"time;G1\n{rows}20000;1,234\n20001;0,5\n").values("G1")[-2:] == [1.234, 0.5]


def test_nor_is_a_quoted_one_between_commas(read, refusal):
    text = "time,G1\n" + "".join(f"{second},0\n" for second in range(20_000)) + '20000,"1,234"\n'
    assert "--decimal" in refusal(text)
    assert read(text + '20001,"0,5"\n').values("G1")[-2:] == [1.234, 0.5]


@pytest.mark.parametrize(
    ("title", "utc"), [("Time (UTC)", "09"), ("time_utc", "09"), ('"Date Time, GMT-06:00"', "15")]
)
def test_a_zone_in_the_title_of_the_time_column_counts(read, title, utc):
    result = read(f"{title},G1\n2025-06-13 09:00,1\n", timezone="America/Chicago")
    assert result.times("G1") == [f"2025-06-13 {utc}:00:00"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,G1\n13/06/2025,1\n06/14/2025,2\n", "some the month"),
        ("time;G1\n0;0,5\n1;0.25\n2;1.234\n", "some a decimal comma"),
        ("time,A,B\n0,1,5,2,5\n1,1,6,2,6\n", "5 cells, but the header has 3"),
        ("time Strain 1 Strain 2\n0 1.5 2.5\n1 1.6 2.6\n", "3 cells, but the header has 5"),
        ("time,G1\n00:00.2,1\n00:00.4,2\n", "'00:00.4' in 'time' cannot be read"),
        ("time,G1\n23:59,1\n31:05,2\n", "'31:05' in 'time' cannot be read"),
        ("time,sensor,value\n0,A,1\n0,B,100\n", "a column for each sensor"),
        ("Year,Day,Hour,G1\n2025,164,2400,1\n", "in parts other than"),
    ],
)
def test_what_would_be_misread_is_refused(refusal, content, message):
    assert message in refusal(content)


def test_a_guessed_code_page_is_stated(read):
    content = "time,Прогиб\n0,1\n".encode("cp1251")
    assert "--encoding" in read(content).notes
    assert list(read(content, encoding="cp1251").series) == ["Прогиб"]
