"""The small worlds, and so the bounds. A history may be of any length; what is bounded is how much is open at once."""

from dataclasses import dataclass, replace
from functools import cached_property

from tests.explorer import keys
from tests.explorer.network import person
from workflows.engine.procedure import KINDS


@dataclass(frozen=True, eq=False)
class World:
    """
    at_once:  the kinds that are explored, each with the most records that may be open together.
              Where a rule allows one, the bound is two, so that the rule does the refusing.
    answers:  what people may type, by `input`, `kind.input` or `kind.step.input`. None leaves it empty.
    left_out: steps that nobody takes here, as `kind.step`.
    """

    name: str
    people: tuple
    at_once: dict
    answers: dict
    left_out: tuple = ()

    def but(self, answers=(), **changes):
        """A variant of this world."""
        return replace(self, answers=self.answers | dict(answers), **changes)

    @cached_property
    def two_sided(self):
        """Those who could sign on two sides: they have two roles, or take duty at two stations."""
        users = [each.user for each in self.people]
        return {each.user for each in self.people if len(each.roles) > 1 or users.count(each.user) > 1}


SM, SM_IMGE, SM_GRRU = person("sm", "RFJ"), person("sm.imge", "IMGE"), person("sm.grru", "GRRU")
MAINTAINER, SM_AND_MAINTAINER = person("esm"), person("both", "RFJ")
OTHERS = tuple(map(person, ["lapsed", "controller", "fault", "officer", "pilot"]))

EAST, WEST, HOME = "RFJ/21A", "RFJ/21B", "RFJ/S1"
SIDING = "JHN-RFJ/P9"
SIGNAL, COUNTER = "RFJ-IMGE/A71", "RFJ-IMGE/71X"

CROSSOVER = World(
    "crossover",
    people=(SM, MAINTAINER, *OTHERS),
    at_once={"obstruction": 1, "failure": 1, "disconnection": 2, "reconnection": 2, "securing": 2, "authority": 1},
    answers={
        "gear": [EAST],
        "failure.gear": [EAST, HOME],
        "disconnection.gear": [[WEST]],
        "route": ["RFJ/DN-MAIN", "RFJ/DN-CROSS"],
        "obstruction.position": ["normal"],
        "finding": ["removed", "not_removable"],
        "crank_handle": [False],
    },
    left_out=("disconnection.ask_extension",),
)

AUTOMATIC = World(
    "automatic",
    people=(SM, SM_IMGE, MAINTAINER, *OTHERS),
    at_once={"auto-signal": 2, "failure": 2, "disconnection": 1, "reconnection": 1, "reset": 2},
    answers={
        "gear": [SIGNAL],
        "reset.gear": [COUNTER],
        "disconnection.gear": [[SIGNAL, COUNTER]],
        "disconnection.station": ["RFJ"],
        "auto-signal.cause": ["both", "main", "train_ahead", "other_gear"],
    },
    left_out=("disconnection.ask_extension",),
)

BLOCK = World(
    "block",
    people=(SM_IMGE, SM_GRRU, MAINTAINER, *OTHERS),
    at_once={"direction": 2, "line-clear": 3, "reset": 2},
    answers={"section": ["IMGE-GRRU"], "gear": ["IMGE-GRRU/M", "IMGE-GRRU/N"]},
)

# The crossover again, with what the first world holds still: memos that split, and trains that compete.
TWO_MEMOS = World(
    "two-memos",
    people=(SM, MAINTAINER, *OTHERS),
    at_once={"failure": 3, "disconnection": 1, "reconnection": 1, "securing": 2},
    answers={
        "gear": [WEST],
        "failure.gear": [EAST, HOME],
        "also": [None, [HOME]],
        "failure.except": [None, [EAST], [HOME]],
        "disconnection.gear": [[EAST], [HOME]],
        "securing.position": ["normal"],
    },
    left_out=("disconnection.ask_extension",),
)

TWO_TRAINS = World(
    "two-trains",
    people=(SM, MAINTAINER, *OTHERS),
    at_once={"obstruction": 2, "failure": 1, "disconnection": 1, "reconnection": 1, "securing": 2, "authority": 3},
    answers={
        **CROSSOVER.answers,
        "route": ["RFJ/DN-MAIN", "RFJ/UP-MAIN", "RFJ/DN-CROSS"],
        "finding": ["nothing"],
        "failure.gear": [HOME],
        "also": [None, [EAST]],
    },
    left_out=("disconnection.ask_extension",),
)

# The automatic signal again, seen from one end, with the fuses out under either of two disconnections.
TWO_NOTICES = World(
    "two-notices",
    people=(SM, MAINTAINER),
    at_once={"auto-signal": 1, "failure": 1, "disconnection": 2, "reconnection": 2, "reset": 1},
    answers={**AUTOMATIC.answers, "auto-signal.cause": ["both"], "supervisory": [True]},
    left_out=("disconnection.ask_extension",),
)

# A route from one station over a point in the section, which the other end can also fail, clamp and disconnect.
OUTLYING = World(
    "outlying",
    people=(SM, person("sm.jhn", "JHN"), MAINTAINER, person("pilot")),
    at_once={"obstruction": 1, "failure": 1, "disconnection": 1, "reconnection": 1, "securing": 1, "authority": 1},
    answers={
        "gear": [SIDING],
        "failure.gear": [SIDING, "RFJ/S8"],
        "disconnection.gear": [[SIDING]],
        "disconnection.station": ["RFJ", "JHN"],
        "route": ["RFJ/UP-SIDING"],
        "obstruction.position": ["normal"],
        "finding": ["nothing"],
    },
    left_out=("disconnection.ask_extension", "failure.hand_back"),
)

# One cable cut, of which part is offered back or accepted, while trains pass over the rest.
CABLE_CUT = World(
    "cable-cut",
    people=(SM, SM_AND_MAINTAINER, MAINTAINER, person("pilot")),
    at_once={"disconnection": 2, "reconnection": 2, "securing": 1, "authority": 1},
    answers={
        "gear": [EAST],
        "disconnection.gear": [[EAST, HOME]],
        "except": [None, [WEST], [HOME]],
        "route": ["RFJ/DN-MAIN"],
        "crank_handle": [False],
    },
    left_out=("disconnection.ask_extension",),
)

# A gate on the Home signal's route fails, and trains are passed over it.
GATE = World(
    "gate",
    people=(SM, MAINTAINER, person("pilot")),
    at_once={"failure": 1, "disconnection": 1, "reconnection": 1, "authority": 1},
    answers={
        "gear": ["RFJ/LC9"],
        "disconnection.gear": [["RFJ/LC9"]],
        "route": ["RFJ/DN-MAIN"],
        "gate_private_number": [None, "7"],
    },
    left_out=("disconnection.ask_extension",),
)

KEYS = World("keys", **keys.BOUNDS)

# Property 7 means something only where one person could sign on two sides, as in the last three.
TWO_ROLES = World(
    "two-roles",
    people=(SM, SM_AND_MAINTAINER, MAINTAINER),
    at_once={"failure": 2, "disconnection": 1, "reconnection": 1},
    answers={"gear": [EAST], "also": [[HOME]], "failure.except": [None, [HOME]], "disconnection.gear": [[EAST]]},
)

TWO_ROLES_FUSES = World(
    "two-roles-fuses",
    people=(SM, SM_AND_MAINTAINER, MAINTAINER),
    at_once={"auto-signal": 1, "failure": 1, "disconnection": 1, "reconnection": 1, "reset": 1},
    answers=TWO_NOTICES.answers,
    left_out=("disconnection.ask_extension", "failure.hand_back"),
)

TWO_ENDS = World(
    "two-ends",
    people=(SM, SM_IMGE, person("relief", "RFJ"), person("relief", "IMGE")),
    at_once={"auto-signal": 1, "reset": 2},
    answers={"gear": [SIGNAL], "reset.gear": [COUNTER], "auto-signal.cause": ["both", "main"]},
)

# In the worlds of train working, gear only goes out of use and comes back. The other worlds explore how.
BRIEFLY = (
    *(f"failure.{step}" for step in KINDS["failure"].steps if step not in ("open", "cancel")),
    *(f"disconnection.{step}" for step in ("start", "pause", "refuse", "ask_extension")),
    *(f"obstruction.{step}" for step in ("depute", "restore")),
)
SM_JHN, PILOT = person("sm.jhn", "JHN"), person("pilot")
LOOP, BALLAST = "RFJ/23", "JHN-RFJ/P8"
CLAMPED = {"clamped": [True], "padlocked": [True], "crank_handle": [False], "obstruction.position": ["normal"]}

# Trains warned in rear of the Home, while a point on their route fails, is clamped, or is wanted for work.
WARNED = World(
    "warned",
    people=(SM, SM_JHN, MAINTAINER, PILOT),
    at_once={
        "rear-warning": 2,
        "advance-authority": 2,
        "failure": 1,
        "obstruction": 1,
        "securing": 1,
        "disconnection": 1,
    },
    answers={
        **CLAMPED,
        "gear": [LOOP],
        "failure.gear": [LOOP, HOME],
        "disconnection.gear": [[LOOP]],
        "rear-warning.gear": [HOME],
        "section": ["JHN-RFJ"],
        "route": ["RFJ/DN-MAIN"],
    },
    left_out=BRIEFLY,
)

# One line, with a suspension begun and ended around trains that have Line Clear or an authority into it.
ONE_LINE = World(
    "one-line",
    people=(SM, SM_JHN, MAINTAINER),
    at_once={"suspension": 2, "ticket": 2, "direction": 1, "line-clear": 1, "authority": 1, "failure": 1},
    answers={
        "section": ["JHN-RFJ"],
        "gear": ["RFJ/S8"],
        "route": ["RFJ/UP-OUT"],
        "line_clear_private_number": ["28"],
        "loco_pilot": [None],
        "section_clear": [None],
        "signals_at_on": [None],
    },
    left_out=BRIEFLY,
)

# Two automatic lines, suspended together or apart.
TWO_LINES = World(
    "two-lines",
    people=(SM, SM_IMGE, MAINTAINER),
    at_once={"suspension": 2, "ticket": 2},
    answers={
        "section": ["RFJ-IMGE"],
        "towards": [None, "RFJ", "IMGE"],
        "controller_private_number": [None, "17"],
        "train_manager": [None, "x"],
        "loco_pilot": [None],
    },
)

# One of those lines, while its signal fails or is disconnected anew, and its axle counter is reset.
CERTIFIED = TWO_LINES.but(
    name="certified",
    people=(SM, SM_IMGE, MAINTAINER, person("lapsed")),
    at_once={"suspension": 1, "ticket": 1, "failure": 1, "disconnection": 1, "reset": 1},
    answers={
        "towards": ["IMGE"],
        "gear": [SIGNAL],
        "reset.gear": [COUNTER],
        "disconnection.gear": [[SIGNAL]],
        "disconnection.station": ["RFJ"],
        "supervisory": [False],
    },
    left_out=BRIEFLY,
)

# A ticket's routes, over a crossover in the station and a point in the section.
TICKET_ROUTES = World(
    "ticket-routes",
    people=(SM, SM_JHN, MAINTAINER, PILOT),
    at_once={"suspension": 1, "ticket": 1, "failure": 1, "obstruction": 1, "securing": 1, "disconnection": 1},
    answers={
        **CLAMPED,
        **ONE_LINE.answers,
        "gear": [WEST, BALLAST],
        "disconnection.gear": [[BALLAST]],
        "disconnection.station": ["JHN"],
        "obstruction.gear": [WEST],
        "routes": [None, ["RFJ/UP-START", "RFJ/UP-PAST-SIDING"]],
        "loco_pilot": ["pilot"],
    },
    left_out=(*BRIEFLY, "suspension.certify", "securing.change", "obstruction.declare_failure"),
)

WORLDS = (
    CROSSOVER,
    AUTOMATIC,
    BLOCK,
    TWO_MEMOS,
    TWO_TRAINS,
    TWO_NOTICES,
    OUTLYING,
    CABLE_CUT,
    GATE,
    KEYS,
    TWO_ROLES,
    TWO_ROLES_FUSES,
    TWO_ENDS,
    WARNED,
    ONE_LINE,
    TWO_LINES,
    CERTIFIED,
    TICKET_ROUTES,
)
