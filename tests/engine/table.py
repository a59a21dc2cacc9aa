"""Who may take each step, and in which states. The SM is listed wherever they may relay a call."""

EVERY_RECORD = {
    "remark": ("staff", "*"),
    "note": ("staff", "*"),
    "told": ("sm", "*"),
    "detention": ("sm controller", ""),
    "correct": ("author officer", "*"),
}
DETAINING = EVERY_RECORD | {"detention": ("sm controller", "*")}

OPENERS = {
    "duty": "sm relief",
    "obstruction": "sm relief",
    "failure": "sm relief",
    "disconnection": "esm2",
    "reconnection": "esm2",
}

STEPS = {
    "duty": EVERY_RECORD | {"end": ("sm", "on_duty")},
    "obstruction": DETAINING
    | {
        "depute": ("sm", "suspected inspected"),
        "record_finding": ("sm", "inspecting"),
        "restore": ("sm", "suspected inspecting inspected"),
        "declare_failure": ("sm", "suspected inspecting inspected"),
        "cancel": ("sm", "suspected inspecting"),
    },
    "failure": DETAINING
    | {
        "add_symptom": ("sm", "issued acknowledged rectified"),
        "protect": ("sm", "issued acknowledged rectified"),
        "came_right": ("sm", "issued acknowledged"),
        "unreachable": ("sm", "issued acknowledged"),
        "advise_fault_control": ("controller", "issued acknowledged"),
        "call_out": ("sm fault", "issued acknowledged"),
        "acknowledge": ("maintainer", "issued"),
        "hand_back": ("maintainer", "acknowledged"),
        "arrive": ("maintainer sm", "acknowledged"),
        "rectify": ("maintainer", "acknowledged"),
        "advise_control": ("fault", "rectified closed"),
        "reject": ("sm", "rectified"),
        "close": ("sm", "rectified"),
        "cancel": ("sm", "issued"),
    },
    "disconnection": DETAINING
    | {
        "allow": ("sm", "requested"),
        "refuse": ("sm", "requested"),
        "withdraw": ("maintainer", "requested allowed"),
        "start": ("maintainer sm", "allowed paused"),
        "pause": ("maintainer sm", "allowed working"),
        "ask_extension": ("maintainer sm", "allowed working paused"),
        # More time has been asked for only on the way to paused.
        "allow_extension": ("sm", "paused"),
    },
    "reconnection": EVERY_RECORD
    | {
        "accept": ("sm", "offered"),
        "reject": ("sm", "offered"),
        "first_train": ("sm", "accepted"),
    },
}
