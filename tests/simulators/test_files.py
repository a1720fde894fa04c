from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from csms.config.errors import InputError
from simulators.files.series import read_base_load, read_prices
from simulators.files.sessions import Dialect, read_sessions

OSLO = Dialect(ZoneInfo("Europe/Oslo"))
ARRIVAL = datetime.fromisoformat("2026-03-24T08:00+01:00").timestamp()
HEADER = "arrival,departure,energy_kwh\n"


@pytest.fixture
def read(tmp_path):
    def reader(text, dialect=OSLO, encoding="utf-8", how=read_sessions):
        (path := tmp_path / "file.csv").write_bytes(text.encode(encoding))
        return how(path, dialect)

    return reader


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        HEADER + "2026-03-24T07:00:00Z,2026-03-24T16:30+01:00,12.5",
        "Rapport for Sør\r\n\r\nStart Time;End Time;Energy (Wh)\r\n"
        ";;\r\n24.03.2026 08:00;24.03.26 16.30;12500\r\n",
        "sep=|\nPLUG_IN | PLUG_OUT | kWh\n3/24/2026 8:00 AM | 3/24/2026 4:30 PM | 12,5",
        "start (UTC)\tend (UTC)\tEl_kWh\n24/03/2026 07:00\t24/03/2026 15:30\t12.5 kWh",
        HEADER + '"Mar 24, 2026 8:00",24 March 2026 17:30 UTC+2,"12,500"',
        HEADER + f"{ARRIVAL:.0f},46105.6875,1.25e1,,",
    ],
)
def test_files_as_people_save_them(read, text, encoding):
    sessions = read(text, encoding=encoding)
    assert [(s.arrival, s.departure - s.arrival, s.energy_kwh) for s in sessions.stays] == [
        (ARRIVAL, 30600, 12.5)
    ]
    assert sessions.skipped == []


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    sheet.append(["Arrival", "Departure", "Energy [kWh]", "SoC %"])
    sheet.append([datetime.fromisoformat("2026-03-24T08:00"), "2026-03-24 16:30", 12.125, 55])
    book.save(tmp_path / "a.xlsx")
    (stay,) = read_sessions(tmp_path / "a.xlsx", OSLO).stays
    assert (stay.arrival, stay.energy_kwh, stay.soc) == (ARRIVAL, 12.125, 0.55)


def test_local_times_across_daylight_saving(read):
    rows = (
        "2026-03-29 01:00,2026-03-29 04:00,1\n"
        "2026-10-25 01:00,2026-10-25 04:00,1\n"
        "2026-10-25 02:40,2026-10-25 02:10,1"
    )
    assert [(s.departure - s.arrival) / 3600 for s in read(HEADER + rows).stays] == [2, 4, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("arrival,departure,cost\n", "(?s)no column for energy_kwh.*--column"),
        ("arrival,arrival,departure,kwh\n", "two columns"),
        (HEADER + "01/02/2026 08:00,01/02/2026 09:00,1", "--dates day-first"),
        (HEADER + "13/02/2026 08:00,02/14/2026 09:00,1", "different places"),
        ("arrival;departure;Wh\n2026-03-24 08:00;2026-03-24 09:00;12.500", "--decimal"),
        (HEADER + '"a,b,c\nd,e,f\ng,h,i', "never closed"),
        ("PK\x03\x04broken", "not a readable .xlsx"),
    ],
)
def test_what_is_ambiguous_or_unreadable_gets_a_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_user_can_settle_it(read):
    dialect = Dialect(OSLO.zone, "day-first", ",", {"energy_kwh": "Menge Wh"}, {"Ort": "b"})
    text = "start;end;Menge Wh;Ort\n01/02/2026 08:00;02/02/2026 08:00;12.500;B\n;;;A"
    assert [(s.departure - s.arrival, s.energy_kwh) for s in read(text, dialect).stays] == [
        (86400, 12.5)
    ]


def test_rows_that_cannot_be_used_are_explained(read):
    at = "2026-03-24 08:00"
    rows = [
        f"{at},NA,1",
        f"{at},2026-03-24 07:00,1",
        f"{at},{at},-1",
        f"{at},{at},lots",
        f"{at},{at},1,5",
        "08:00,09:00,1",
    ]
    causes = [
        "is missing",
        "before the arrival",
        "negative",
        "not a number",
        "more cells",
        "not a date",
    ]
    skipped = read(HEADER + "\n".join(rows)).skipped
    assert [(row.line, cause in row.cause) for row, cause in zip(skipped, causes, strict=True)] == [
        (n, True) for n in range(2, 8)
    ]


def test_prices_and_loads(read):
    autumn = "time;Price (EUR/MWh)\n" + "".join(
        f"25.10.2026 0{h}:00;-{n},5\n" for n, h in enumerate((1, 2, 2, 3))
    )
    prices = read(autumn, how=read_prices)
    assert prices.edges[-1] - prices.edges[0] == 4 * 3600 and prices.values[2] == pytest.approx(
        -0.0025
    )
    assert read("start,power (W)\n2026-03-24 08:00,1500", how=read_base_load).values == (1.5,)
    with pytest.raises(InputError, match="row 2: 'dear' is not a number"):
        read("start,price\n2026-03-24 08:00,dear", how=read_prices)


def test_the_measured_files_load_as_they_are(data_dir):
    jpl = read_sessions(data_dir / "jpl-2019-autumn.csv", Dialect())
    assert len(jpl.stays) == 5804 and 0 < sum(stay.stated_kwh is None for stay in jpl.stays) < 1000
    trondheim = read_sessions(data_dir / "trondheim.csv", OSLO)
    assert (len(trondheim.stays), len(trondheim.skipped)) == (6844, 34)
    assert sum(stay.energy_kwh for stay in trondheim.stays) == pytest.approx(87107.57)


def test_a_habit_is_read_in_any_spelling_and_a_wrong_one_is_named(tmp_path):
    rows = [f"2026-03-02 08:00,2026-03-02 16:00,12,{cell}" for cell in ("Draws 75", "", "naps")]
    (path := tmp_path / "habits.csv").write_text("\n".join(["start,end,kWh,Habit", *rows]))
    sessions = read_sessions(path, Dialect())
    assert [stay.habits.share for stay in sessions.stays] == [0.75, 1]
    assert "habit 'naps' is not one of draws-75" in sessions.skipped[0].cause
