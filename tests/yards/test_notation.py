import pytest

from tests.yards.rafiganj import DOWN, LINES, LOOP, UP, read
from workflows.network.diagrams.notation import BadDiagram
from workflows.network.diagrams.paths import paths_from

pytestmark = pytest.mark.django_db


def test_a_diagram_is_written_back_as_it_was_given_whatever_its_case_or_commas():
    plan = read(LOOP, "Down Main: jhn-rfj, s1 >, lc9, 21a>, 23>, 4t, <31/32, s7>, rfj-imge", UP)
    assert tuple(f"{line.name}: {line.written}" for line in plan.lines) == LINES


@pytest.mark.parametrize(
    ("lines", "row", "cause"),
    [
        ([LOOP, DOWN.replace("4T", "44T"), UP], 1, "RFJ has no gear “44T”"),
        ([LOOP, DOWN, UP.replace("JHN-RFJ", "RFJ-JHN")], 2, "Its sections are JHN-RFJ and RFJ-IMGE"),
        ([LOOP, DOWN.replace("S1>", "S1"), UP], 1, "signal S1 needs one direction"),
        ([LOOP, DOWN.replace("S1>", "<S1>"), UP], 1, "signal S1 needs one direction"),
        ([LOOP, DOWN.replace("S1>", "S1> >"), UP], 1, "“>” stands alone"),
        ([LOOP, DOWN.replace("4T", "4T>"), UP], 1, "only a signal or a point has a direction"),
        (["Down Loop: 31/32", DOWN, UP], 1, "the branch of point 23 arrives nowhere"),
        ([LOOP, DOWN], 1, "Draw the other end of crossover 21"),
        ([LOOP, DOWN.replace("23> ", ""), UP], 0, "no line has 23> or <23"),
        (["Down Loop: 31/32 23", DOWN, UP], 0, "leaves to the right, so write 23 first"),
        ([LOOP, DOWN.replace("21A>", "21A"), UP], 1, "point 21A needs the direction of its branch"),
        ([LOOP, DOWN, UP.replace("<21B", "21B>")], 2, "must face each other"),
        (["Main: 21A> <21B"], 0, "must be on different lines"),
        (["Main: 23 4T 23>"], 0, "must arrive on another line"),
        ([*LINES, "Siding: 23"], 3, "arrives twice"),
        ([*LINES, "Siding: S1>"], 3, "S1 is drawn twice"),
        ([*LINES, "up main: 4T"], 3, "two lines called"),
        ([*LINES, "Siding: "], 3, "there is nothing on this line"),
        (["Main: S1> JHN-RFJ 4T"], 0, "must be first or last"),
        ([LOOP, "Main: <31/32 4T 23>"], 1, "this order cannot be drawn"),
        (["Down: LC9 21A>", "Up: <21B LC9"], 1, "this order cannot be drawn"),
        ([f"Line {number}: 4T" for number in range(41)], 40, "at most 40 lines"),
        (["Main: " + "4T " * 601], 0, "at most 600 items"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(lines, row, cause):
    with pytest.raises(BadDiagram) as caught:
        read(*lines)
    assert cause in " ".join(caught.value.causes[row])


def ways(plan, signal):
    return [(path.line, path.end.name, path.points, path.other_gear) for path in paths_from(plan, signal)]


def test_a_path_forks_at_facing_points_and_passes_signals_that_face_the_other_way():
    assert ways(read(), "S1") == [
        ("Down Main", "S7", {"21A": "normal", "23": "normal", "31/32": "normal"}, ["LC9", "4T"]),
        ("Down Main", "S7", {"21A": "normal", "23": "reverse", "31/32": "reverse"}, ["LC9"]),
        ("Up Main", "RFJ-IMGE", {"21A": "reverse", "21B": "reverse"}, ["LC9", "6X"]),
    ]


def test_a_path_runs_leftwards_too():
    assert ways(read(), "S2") == [
        ("Up Main", "S8", {"21B": "normal"}, ["6X"]),
        ("Down Main", "JHN-RFJ", {"21B": "reverse", "21A": "reverse"}, ["6X", "LC9"]),
    ]


def test_a_line_with_no_section_or_branch_ends_at_a_buffer_stop():
    plan = read("Main: S1> 23>", "Siding: 23 4T")
    assert ways(plan, "S1") == [("Main", "", {"23": "normal"}, []), ("Siding", "", {"23": "reverse"}, ["4T"])]
