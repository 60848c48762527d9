"""How well a place is known to be free."""

UNSEEN = 0
PRESUMED = 1  # a beam passed through it, and its driver wrote no reading
SEEN = 2
LEAST_SIGHT = {"go": UNSEEN, "creep": PRESUMED, "stop": SEEN}  # for each `unseen.policy`
