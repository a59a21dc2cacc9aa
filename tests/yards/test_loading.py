import csv
import io

import pytest
from django.core.management import CommandError, call_command

from railway_ops.demo.network import write_sheets
from railway_ops.spreadsheets import template
from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.reading import BadFiles
from tests.cast import ago, later
from tests.yards.rafiganj import DOWN, LOOP, UP, draw, read, sheet, yards
from workflows import clock
from workflows.network.diagrams.models import Diagram, every_plan, plan_of, plan_on
from workflows.network.models import Gear, Route, Section

pytestmark = pytest.mark.usefixtures("railway")

ROUTE = ["place", "name", "signal", "line", "normal", "reverse", "other_gear"]


def run(*words):
    call_command(*map(str, words), stdout=(out := io.StringIO()), stderr=(errors := io.StringIO()))
    return out.getvalue(), errors.getvalue()


def warnings_of(folder, *route):
    found = load(sheet(folder, "routes", ROUTE, ["RFJ", "NEW", *route])).warnings
    return [each.removeprefix("Route RFJ/NEW: ") for each in found if "RFJ/NEW" in each]


def test_a_stations_rows_replace_its_diagram_and_the_earlier_one_is_kept_with_its_date(tmp_path):
    assert plan_of("RFJ") is None
    with later(-60):
        draw(tmp_path)
    assert plan_of("RFJ") == read()
    draw(tmp_path, "Main: S1> 4T")
    draw(tmp_path, "Main: S1> 4T")
    assert plan_of("RFJ") == read("Main: S1> 4T")
    assert [plan_on("RFJ", clock.parse(ago(minutes))) for minutes in (90, 30)] == [None, read()]
    assert Diagram.objects.count() == 2


def test_a_diagram_can_be_withdrawn(drawn, tmp_path):
    draw(tmp_path, "Withdrawn: ")
    assert (plan_of("RFJ"), every_plan(), Diagram.objects.count()) == (None, {}, 2)


def test_a_bad_row_loads_nothing(tmp_path):
    sheet(tmp_path, "gear", ["place", "name", "kind"], ["RFJ", "S3", "signal"])
    yards(tmp_path, LOOP, DOWN.replace("4T", "4T S3"), UP)
    with pytest.raises(CommandError, match=r"yards\.csv, row 3, items: signal S3 needs one direction"):
        run("load_network", tmp_path)
    assert not Diagram.objects.exists()
    assert not Gear.objects.filter(ref="RFJ/S3").exists()


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_loading_warns_of_a_route_that_leaves_out_a_point(tmp_path, flags):
    _, warned = run("load_network", yards(tmp_path), *flags)
    assert "Route RFJ/DN-MAIN: It leaves out point 31/32 in Normal" in warned
    assert "UP-MAIN" not in warned
    assert Diagram.objects.exists() == (not flags)


@pytest.mark.parametrize(
    ("route", "warned"),
    [
        (["S1", "Up Main", "", "21B", "LC9 6X"], []),
        (["S1", "Up Main", "23", "21A", "LC9 6X 4T"], []),
        (["S1", "Up Main", "", "21A", "6X"], ["It does not list LC9, which its path crosses."]),
        (["S1", "Loop", "21B", "31/32", "LC9"], ["It leaves out point 23 in Reverse, on the way to Down Main."]),
        (["S2", "Up Main", "", "", "6X"], ["It leaves out point 21B in Normal, on the way to Up Main."]),
        (
            ["S1", "Down Main", "21A 23", "31/32", "LC9 4T"],
            ["It leaves out point 31/32 in Normal, on the way to Down Main."],
        ),
    ],
)
def test_a_route_must_cover_a_path_and_may_list_more(drawn, tmp_path, route, warned):
    assert warnings_of(tmp_path, *route) == warned


def test_a_route_whose_signal_is_not_drawn_is_said_to_be_unchecked(tmp_path):
    draw(tmp_path, "Main: S1> 4T")
    assert "cannot be checked" in warnings_of(tmp_path, "S2", "Main", "", "", "")[0]


@pytest.mark.parametrize("change", [("kind", "axle_counter"), ("crossover", "22"), ("retired", "yes")])
def test_gear_cannot_change_under_a_diagram(drawn, tmp_path, change):
    Route.objects.all().delete()
    name = "21A" if change[0] == "crossover" else "23"
    row = {"place": "RFJ", "name": name, "kind": "point"} | dict([change])
    with pytest.raises(BadFiles) as caught:
        load(sheet(tmp_path, "gear", row, row.values()))
    assert f"{change[0]}: the diagram of RFJ has {name} as it was" in caught.value.problems[-1]


def test_gear_can_change_together_with_its_diagram_though_the_words_are_the_same(drawn, tmp_path):
    sheet(tmp_path, "gear", ["place", "name", "kind"], ["RFJ", "4T", "gate"])
    load(tmp_path)
    plan = plan_of("RFJ")
    assert plan[plan.gear["4T"]].shape == "gate"


def test_the_workbook_has_the_diagram_and_loads_back_unchanged(drawn, tmp_path):
    with (tmp_path / "network.xlsx").open("wb") as file:
        template.write(file)
    report = load(tmp_path / "network.xlsx")
    assert (report.changes, report.tallies["yards"]) == ({}, {"same": 1})


def test_drafts_load_as_routes_that_pass_the_check(drawn, tmp_path):
    Route.objects.all().delete()
    printed, _ = run("draft_routes", "rfj")
    assert not Route.objects.exists()
    names = [row["name"] for row in csv.DictReader(io.StringIO(printed))]
    assert names == ["S1-S7", "S1-S7-2", "S1-RFJ-IMGE", "S7-RFJ-IMGE", "S8-JHN-RFJ", "S2-S8", "S2-JHN-RFJ"]
    (tmp_path / "routes.csv").write_text(printed)
    assert load(tmp_path / "routes.csv").warnings == []
    assert Route.objects.get(ref="RFJ/S1-S7-2").reverse == ["RFJ/23", "RFJ/31/32"]
    assert Route.objects.get(ref="RFJ/S7-RFJ-IMGE").section_id == "RFJ-IMGE"


@pytest.mark.parametrize(("station", "cause"), [("JHN", "JHN has no diagram"), ("JHN-RFJ", "There is no station")])
def test_drafting_says_why_it_cannot(station, cause):
    with pytest.raises(CommandError, match=cause):
        run("draft_routes", station)


def test_every_yard_of_the_demo_is_drawn_and_its_routes_pass_the_check(tmp_path):
    Route.objects.all().delete()
    Section.objects.all().delete()
    write_sheets(tmp_path)
    (tmp_path / "staff.csv").unlink()
    report = load(tmp_path, dry_run=True)
    assert report.warnings == []
    assert set(report.changes["yards"]) == {route["station"] for route in report.changes["routes"].values()}
    assert {len(each["lines"]) for each in report.changes["yards"].values()} == {4, 5, 6, 10}
