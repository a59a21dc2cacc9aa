"""What an authority, an advance authority and a ticket have in common.

way.py        the routes that a form holds, and whether two forms conflict
form.py       any form that a Loco Pilot is given
one_route.py  the two T/369 forms, each for one signal and one route
rules.py      when any of them is refused
"""
