"""`make demo EDGES=file` finds when rows start and arrive, or says that it passed times over."""

import re

import pytest

from harness.own_file import Unreadable
from harness.own_file import __main__ as demo

pytest_plugins = ["support.demo_files"]


def test_times_are_read_or_said_to_be_unread(read):
    file = 'source,target,weight,sent\na,b,1,"{}"\n'.format
    for spelling, time in {
        "1/31/2024 10:00\u202fPM": "2024-01-31 22:00:00",
        "2024-01-31 10:00 p.m.": "2024-01-31 22:00:00",
        "Jan. 31st, 2024 at 10:00 P.M.": "2024-01-31 22:00:00",
        "31 Jan. 2024": "2024-01-31",
        "10:00 p.m.": "22:00:00",
        "Wed Jan 31 20:19:24 +0100 2024": "2024-01-31 19:19:24+00",
        "Wed Jan  3 20:19:24 2024": "2024-01-03 20:19:24",
    }.items():
        assert read(file(spelling))[0] == [("a", "b", 1, time)]
    assert re.search("Line 2: '1 Mai 2024' .* could be a time", read(file("1 Mai 2024"))[1])


def test_the_arrival_is_found_by_its_name_in_either_place(read):
    for start, arrival in [
        ("departure_time", "arrival_time"),
        ("Departs", "Arrives"),
        ("DepTime", "ArrTime"),
        ("started_at", "ended_at"),
        ("starttime", "stoptime"),
        ("tpep_pickup_datetime", "tpep_dropoff_datetime"),
        ("valid_from", "valid_to"),
        ("CALENDAR", "ETA"),
        ("Abfahrt", "Ankunft"),
    ]:
        for times in (f"{start},{arrival}\na,b,5,7:00,7:30", f"{arrival},{start}\na,b,5,7:30,7:00"):
            rows, _ = read(f"source,target,weight,{times}\n")
            assert rows == [("a", "b", 5, "07:00:00", "07:30:00")], times


def test_numbers_are_times_by_their_names_unless_they_are_the_ends(read):
    for names in ("dep,arr", "start,end", "departure_time,arrival_time", "time,arrival"):
        assert read(f"source,target,weight,{names}\na,b,5,60,90\n")[0] == [
            ("a", "b", 5, "60", "90")
        ]
    legs = "from_stop,to_stop,departure,arrival,fare\na,b,60,90,5\n"
    assert read(legs)[0] == [("a", "b", 5, "60", "90")]
    assert read("id,departure,arrival,cost\n1,60,90,5\n")[0] == [("60", "90", 5)]
    assert read("id,start,end,cost\n1,60,90,5\n")[0] == [("60", "90", 5)]
    assert read("source,target,weight,dep_delay,arr_delay\na,b,5,60,90\n")[0] == [("a", "b", 5)]


def test_options_name_or_ignore_the_arrival(read):
    file = "source,target,weight,out,in\na,b,5,2025-01-01,2025-01-03\n"
    rows, notes = read(file)
    assert rows == [("a", "b", 5, "2025-01-01")]
    assert re.search("column 'in' could be a time.*ARRIVAL_COLUMN", notes)
    assert read(file, ARRIVAL_COLUMN="in")[0] == [("a", "b", 5, "2025-01-01", "2025-01-03")]
    file = file.replace(",in", ",arrival")
    assert read(file, ARRIVAL_COLUMN="none")[0] == rows
    assert read(file, TIME_COLUMN="none")[0] == [("a", "b", 5)]
    with pytest.raises(Unreadable, match="ARRIVAL_COLUMN is 'x', but the columns are"):
        read(file, ARRIVAL_COLUMN="x")
    with pytest.raises(Unreadable, match=r"Line 2: 'late' .* ARRIVAL_COLUMN=none"):
        read(file.replace("2025-01-03", "late"), ARRIVAL_COLUMN="arrival")


def test_several_dates_go_before_times_of_day(read):
    file = (
        "source,target,weight,on,dep,arr\na,b,5,2025-01-01,7:00,8:00\nb,c,5,{},9:00,9:30\n".format
    )
    assert read(file("2025-01-01"))[0][1] == ("b", "c", 5, "09:00:00", "09:30:00")
    rows, notes = read(file("2024-12-31"))
    assert rows[1] == ("b", "c", 5, "2024-12-31")
    assert "column 'dep' could be a time" in notes


def test_a_timetable_counts_on_past_midnight(read):
    file = "source,target,weight,dep,arr\na,b,5,23:50,24:10\nb,c,6,23:59:30,{}\n".format
    assert read(file("101:00:05"))[0] == [
        ("a", "b", 5, "23:50:00", "24:10:00"),
        ("b", "c", 6, "23:59:30", "101:00:05"),
    ]
    with pytest.raises(Unreadable, match="Line 3: '25:61'"):
        read(file("25:61"))


def test_numbers_that_could_be_times_are_pointed_out(read):
    file = "source,target,weight,settled\na,b,5,{}\n".format
    for number in ("45001", "45001.75", "1700000000", "1700000000000", "20240131"):
        assert re.search(f"'{number}' .* could be a time.*TIME_COLUMN", read(file(number))[1])
        assert read(file(number), TIME_COLUMN="settled")[0] == [("a", "b", 5, number)]
    assert "could be a time" not in read(file("450"))[1]


def test_no_route_leaves_before_it_arrives(cluster, database, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(demo, "PAGE", tmp_path / "page.html")
    legs = "a,b,5,23:00,24:30\nb,c,9,24:10,24:20\nb,c,2,24:40,25:00\n"
    (tmp_path / "legs").write_text(f"source,target,weight,dep,arr\n{legs}")
    demo.show(cluster, database, tmp_path / "legs", {"L": "2"})
    routes = capsys.readouterr().out.split("edge_times")[-1]
    assert re.findall(r"(\d+) \| \{a,b,c\} .* (\{.*\})", routes) == [("7", "{23:00:00,24:40:00}")]
