"""Drives the real procedures through every sequence of steps in a few small worlds.

network     tests/network, in memory                  walking     single paths, written out or chosen by lot
worlds      the gear, the people and the bounds       ghost       what was done, as an onlooker would note it
moves       every step that someone might try         properties  what must always hold
memory      a state, and what it leaves out           search      breadth first, so that a trace is the shortest
stepping    one move, through `admit` and `decide`    replay      the same moves through the gateway
removal     each rule taken out in turn               noticing    which test fails without a rule
"""

import os

import django
from django.apps import apps

# The two commands run outside pytest, and the procedures are Django models.
if not apps.ready:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
