"""Who may take each step, and in which states. The SM is listed wherever they may relay a call."""

EVERY_RECORD = {
    "remark": ("staff", "*"),
    "attach": ("staff", "*"),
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
    "inspection": "esm2",
    "relay-room": "esm2",
    "consent": "esm2",
    "slot": "esm2 supervisor",
    "counter": "sm relief",
    "investigation": "supervisor officer",
    "report": "sm relief pilot",
    "waiting-train": "sm relief",
    **dict.fromkeys(["securing", "authority", "auto-signal", "reset", "direction", "line-clear"], "sm relief"),
    **dict.fromkeys(["rear-warning", "advance-authority", "suspension", "ticket"], "sm relief"),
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
        "call_out": ("sm fault supervisor", "issued acknowledged"),
        "acknowledge": ("maintainer", "issued"),
        "hand_back": ("maintainer", "acknowledged"),
        "arrive": ("maintainer sm", "acknowledged"),
        "rectify": ("maintainer", "acknowledged"),
        "advise_control": ("fault", "rectified closed"),
        "reject": ("sm", "rectified"),
        "close": ("sm", "rectified"),
        "cancel": ("sm", "issued"),
        # No memo that is reached is of a gate, or imported.
        "gate_closed": ("sm", ""),
        "caution_given": ("sm", ""),
        "void": ("officer", ""),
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
        # The SM has named a time on the way to refused.
        "drop": ("maintainer", "refused"),
    },
    "reconnection": EVERY_RECORD
    | {
        "accept": ("sm", "offered"),
        "reject": ("sm", "offered"),
        "first_train": ("sm", "accepted"),
    },
    # Each inspection that is reached has failed its check, but for the one that is verified.
    "inspection": EVERY_RECORD
    | {
        "advise_sm": ("maintainer", "recorded returned"),
        "verify": ("officer", "recorded"),
        "send_back": ("officer", "recorded"),
    },
    # Each investigation that is under way has an action still to do, for a Maintainer who is not among those tried.
    "investigation": EVERY_RECORD
    | {
        "record_findings": ("supervisor officer", "open found"),
        "add_action": ("supervisor officer", "open found"),
        "finish_action": ("supervisor officer", "open found"),
        "move_action": ("supervisor officer", "open found"),
        "drop_action": ("supervisor officer", "open found"),
        "close": ("officer", "found"),
        "send_back": ("officer", "found"),
        "dismiss": ("supervisor officer", "open found"),
    },
    "securing": EVERY_RECORD | {"change": ("sm", "secured"), "release": ("sm", "secured"), "return_handle": ("sm", "")},
    "authority": EVERY_RECORD
    | {
        "receive": ("pilot", "issued"),
        "hand_over": ("sm", "issued"),
        "train_passed": ("sm", "issued received"),
        "cancel": ("sm", "issued received"),
    },
    "waiting-train": EVERY_RECORD
    | {
        "leave": ("sm", "waiting"),
        "leave_on_authority": ("sm", "waiting"),
        "confirm": ("sm", "passed"),
        "give_minutes": ("sm", "passed"),
        "cancel": ("sm", "waiting authorised passed"),
    },
    "relay-room": EVERY_RECORD
    | {
        "issue": ("sm", "requested"),
        "refuse": ("sm", "requested"),
        "withdraw": ("maintainer", "requested"),
        "give_back": ("maintainer", "key_out"),
        "take_back": ("sm", "key_out given_back lost"),
        "report_lost": ("sm", "key_out"),
        "replace_lock": ("sm", "lost"),
    },
    "consent": EVERY_RECORD
    | {
        "give": ("sm", "requested"),
        "refuse": ("sm", "requested"),
        "withdraw": ("maintainer", "requested"),
        "finish": ("maintainer sm", "consented"),
    },
    "slot": EVERY_RECORD
    | {
        "approve": ("controller officer", "requested"),
        "move": ("controller officer", "requested approved due"),
        "refuse": ("controller officer", "requested approved due"),
        "withdraw": ("maintainer supervisor", "requested approved due"),
    },
    "counter": EVERY_RECORD | {"countersign": ("maintainer", "recorded")},
    "rear-warning": EVERY_RECORD
    | {
        "acknowledge": ("other sm", "advised"),
        "call_off": ("sm", "advised warning"),
        "close": ("other sm", "called_off"),
    },
    "advance-authority": EVERY_RECORD
    | {
        "issue": ("other sm", "route_ready"),
        "receive": ("pilot", "issued"),
        "hand_over": ("other sm", "issued"),
        "train_passed": ("sm", "issued received"),
        "cancel": ("sm", "route_ready issued received"),
    },
    # Each suspension that is reached is of an automatic section.
    "suspension": EVERY_RECORD
    | {
        "agree": ("other sm", "proposed"),
        "cancel": ("sm", "proposed"),
        "certify": ("maintainer", "suspended"),
        "offer_resumption": ("sm", "suspended"),
        "resume": ("other sm", "resuming"),
        "hold_on": ("sm other", "resuming"),
        "review": ("officer", "resumed"),
    },
    "ticket": EVERY_RECORD
    | {
        "grant": ("other sm", "asked"),
        "issue": ("sm", "granted"),
        "receive": ("pilot", "issued"),
        "hand_over": ("sm", "issued"),
        "enter": ("sm", "issued received"),
        "arrive": ("other sm", "entered"),
        "come_back": ("sm", "entered"),
        "decline": ("other", "asked"),
        "cancel": ("sm", "asked granted issued received"),
    },
    "report": EVERY_RECORD | {"acknowledge": ("sm", "reported")},
    "auto-signal": DETAINING
    | {
        "confirm": ("other sm", "observed"),
        "disagree": ("other sm", "observed"),
        "revise": ("sm", "observed waiting_for_train maintenance_due failed"),
        "train_passed": ("sm", "waiting_for_train maintenance_due"),
        "declare_failure": ("sm", "observed waiting_for_train maintenance_due reset_due unresolved"),
        "cancel": ("sm", "observed waiting_for_train maintenance_due reset_due unresolved"),
        "remove_fuses": ("maintainer sm", "failed maintenance_due"),
        "request_reset": ("maintainer sm", "fuses_out"),
        "confirm_clear": ("sm", "reset_requested"),
        "confirm_no_train": ("sm", "section_clear rear_clear"),
        "train_entered": ("sm other", "rear_clear"),
        "restore_fuses": ("maintainer sm", "rear_clear"),
        "confirm_aspect": ("sm", "fuses_in failed"),
    },
    "reset": EVERY_RECORD
    | {
        "cooperate": ("other sm", "requested"),
        "decline": ("other", "requested agreed"),
        "cancel": ("sm", "requested agreed"),
        "apply": ("sm", "agreed"),
        "train_passed": ("sm", "preparatory"),
        "no_effect": ("sm", "preparatory"),
    },
    "direction": EVERY_RECORD | {"agree": ("other sm", "proposed"), "end": ("sm other", "proposed established")},
    "line-clear": EVERY_RECORD
    | {
        "grant": ("other sm", "asked"),
        "enter": ("sm", "granted"),
        "arrive": ("other sm", "entered"),
        "come_back": ("sm", "entered"),
        "decline": ("other", "asked"),
        "cancel": ("sm", "asked granted"),
    },
}
