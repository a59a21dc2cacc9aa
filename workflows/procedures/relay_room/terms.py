from datetime import timedelta

from workflows.wording import say

REQUESTED, KEY_OUT, GIVEN_BACK, LOST = "requested", "key_out", "given_back", "lost"
RETURNED, REFUSED, WITHDRAWN, REPLACED = "returned", "refused", "withdrawn", "replaced"

SCR = say("South Central Railway’s Appendix XIII part II")
SOURCE = f"Railway Board letter of 16.06.2023, paras 1.1 to 1.4; {SCR}"
# Longer than this needs an officer's permission, by that appendix.
LONGEST = timedelta(hours=2)
