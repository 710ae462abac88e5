"""Tables that look like something else, and would give plausible wrong times or values."""

import pytest

from soffit_core.readers import NoTimeColumn, ReadOptions, open_logger_file
from support import logger_files as files


def table(header, row, count=4):
    return "".join([f"{header}\n", *(row.format(n=n, odd=n % 2) + "\n" for n in range(count))])


@pytest.mark.parametrize("name", ["T", "Ts", "Tmin", "Local", "Ts (degC)"])
def test_a_sensor_with_a_name_like_a_time_s_is_no_clock(read, name):
    result = read(table(f"time,A,{name},B", "{n},1.5,2{n}.5,2.5").replace("23.5", "29.5"))
    assert result.values(name.split()[0]) == [20.5, 21.5, 22.5, 29.5]
    assert result.seconds("B") == [0, 1, 2, 3]


def test_a_temperature_is_not_taken_for_a_missing_time(write, read):
    with pytest.raises(NoTimeColumn, match=r"logger\.dat"):
        open_logger_file(write(table("f1,T", "3.1,2{n}.5")))
    step = {"wf_increment": 0.5}
    waveforms = files.tdms(("g", "A", [1.0, 2.0], step), ("g", "T", [20.0, 29.0], step))
    assert read(waveforms).seconds("A") == [0, 0.5]


def test_short_names_of_times_still_count(read):
    assert read(table("t_s,A,t_ms,B", "{n},1,{n}00,2")).seconds("B") == [0, 0.1, 0.2, 0.3]
    assert read(table("Day,Time (s),A", "1,0.{n},1")).seconds("A") == [0, 0.1, 0.2, 0.3]
    assert read(table("ts,A", "100000000{n}000,1")).times("A")[0] == "2001-09-09 01:46:40"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Time,Half,A", "2025-06-13,02:00:0{n},PM,1"),
        ("", "6/13/2025 2:00:0{n} PM 1"),
        ("", "2025-06-13 09:00:0{n} -0500 1"),
        ("Time (UTC − 5),A", "2025-06-13 09:00:0{n},1"),
        ("Time (UTC+5.5),A", "2025-06-13 19:30:0{n},1"),
        ('"#","Date Time, GMT-05:00","A"', "{n},06/13/25 09:00:0{n} AM,1"),
    ],
)
def test_every_part_of_a_time_is_read(read, header, row):
    result = read(table(header, row))
    *counters, name = result.series
    assert counters in ([], ["#"])
    assert result.times(name)[0] == "2025-06-13 14:00:00"


def test_a_zone_in_the_title(read):
    result = read(
        table("Time (UTC),A", "14:00:0{n},1"), start="2025-06-13", timezone="America/Chicago"
    )
    assert result.times("A")[0] == "2025-06-13 14:00:00"
    assert "says CST" in read(table("Time (CST),A", "2025-06-13 09:00:0{n},1")).notes


def test_a_stamp_that_lost_its_date_is_left_out(read):
    result = read(
        table("time,A", "2025-06-13 09:00:0{n},{n}").replace("2025-06-13 09:00:02", "9:00")
    )
    assert result.values("A") == [0, 1, 3]
    assert "1 row left out for a time that cannot be read" in result.notes


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("Date,Hour,A", "2025-06-13,{n},1", "no time of day"),
        ("Date,Time,A", "2025-06-13 00:00:00,09:00:0{n},1", "no time of day"),
        ("Date,Time,A", "45821,0.37{n},1", "no time of day"),
        ("time,A", "383266830{n},1", "lies in the future"),
        ("time,A,Sag", "{n},1,{n}.5 mm", "column 3 carry a unit"),
        ("time;Sag", "{n};{n},5µε", "column 2 carry a unit"),
        ("Sag", "{n}.5 mm", "column 1 carry a unit"),
        ("time,Sag,Unit", "{n},1.5,m{odd}", "changes from row to row"),
        ("time,node,strain", "{n},N{odd},1.5", "a column for each sensor"),
        ("time,channel,strain", "{n},{odd},1.5", "a column for each sensor"),
        # As Soffit itself writes them.
        ("time,sensor,value", "2025-06-13T09:00:00Z,{n},1.5", "a column for each sensor"),
        ("time,sensor,unit,value", "2025-06-13T09:00:0{n}Z,G,µε,1", "a column for each sensor"),
        ("time,sensor,unit,min,mean,max,count", "{n},G,µε,1,2,3,60", "a column for each sensor"),
    ],
)
def test_what_would_be_misread_is_refused(refusal, header, row, cause):
    assert cause in refusal(table(header, row))


def test_labels_and_flags_are_not_units(read):
    assert read(table("time,Case,A", "{n},{n}A,1.5")).values("A") == [1.5] * 4
    assert read(table("time A flag", "{n} {n}.5 A")).values("A") == [0.5, 1.5, 2.5, 3.5]


def test_a_workbook_s_numbers_do_not_depend_on_the_decimal_mark(read):
    workbook = files.zipped(files.xlsx_parts(Data=[["time", "A"], [0, 1.234], [1, 2.5]]))
    assert read(workbook, decimal=",").values("A") == [1.234, 2.5]


def test_a_damaged_row_keeps_its_place_in_a_file_without_times(read):
    assert read("A,B\n1,2\n1,2\n1\n# remark\n1,2\n", rate_hz=1).seconds("A") == [0, 1, 3]


def test_rows_are_numbered_as_in_the_file(write, small_chunks):
    rows = ",\n1,10\n1,10\n\n# remark\ntime,A\n3,30\n?,40\n" + ",\n" * 60 + "65,650\n66,660\n"
    file = open_logger_file(write("time,A\n" + rows), ReadOptions(time_column=1))
    assert [row for _ in file.frames() for row in file.row_numbers] == [1, 3, 65, 66]
