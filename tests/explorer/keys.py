"""Keys, consents and counters: the bounds of their world, and what must hold in it."""

from tests.explorer.network import person

EAST, WEST = "RFJ/21A", "RFJ/21B"

BOUNDS = {
    "people": (person("sm", "RFJ"), person("esm")),
    "at_once": {"relay-room": 2, "consent": 1, "counter": 1, "disconnection": 1, "reconnection": 1, "securing": 1},
    "answers": {
        "gear": [EAST],
        "disconnection.gear": [[EAST]],
        "consent.gear": [[WEST]],
        "between_trains": [None],
        "position": ["normal"],
        "crank_handle": [False],
        "relay-room.gear": ["RFJ/RR"],
        # These bear only on flags, and are judged on history, which is not kept here.
        "needs_disconnection": [False],
        "relay-room.counter_before": [None],
        "relay-room.counter_after": [None],
        "counter.gear": ["RFJ/EUUYN"],
        "counter.because": ["x"],
    },
    "left_out": ("disconnection.ask_extension",),
}


def nobody_is_at_a_secured_point(state):
    secured = {ref for row in state.of("securing", "secured") for ref in row.gear}
    for consent in state.of("consent", "consented"):
        if secured & consent.gear:
            yield f"Staff are at a secured point under {consent.number}."


def a_key_is_with_one_party(state):
    keys = state.of("relay-room", "key_out", "given_back")
    if len(keys) > len({row.gear for row in keys}):
        yield "One key is out under two entries."


def a_key_moves_on_a_check_or_a_reason(before, taken, after, world):
    for event in taken.events:
        unexplained = not event.stated.get("because")
        was = next((row.state for row in before.rows if row.number == event.number), None)
        if event.name == "relay-room.issue" and not (event.stated["identity_checked"] and event.signed_by_its_sm):
            yield f"{event.number} was issued to someone whom the SM had not checked."
        if event.name == "relay-room.give_back" and not event.stated["locked"] and unexplained:
            yield f"{event.number} left its room unlocked, with no reason."
        if event.name == "relay-room.take_back" and was != "given_back" and unexplained:
            yield f"{event.number} was not given back, and no reason is stated."
        if event.name == "reconnection.accept" and before.of("relay-room", "key_out") and unexplained:
            yield f"{event.number} was accepted with a key out, and no reason."
