"""The columns of the table of envelopes, which has a row for each mover."""

# Its shape is a rectangle along the track, grown by a radius.
LONG, WIDE, ROUND = range(3)  # half its length, half its width, and that radius
SINCE, LEG, LEGS = range(3, 6)  # its age, the length of each leg, and their number
SLOWEST, FASTEST = range(6, 8)
BRAKES = 8  # 1 if it may brake. Otherwise it does so only where it goes the vehicle's way.
DRIFT, MOST_DRIFT, WANDERS = range(9, 12)  # m/s and m, sideways, or any way if WANDERS is 1
CROSSES = 12  # 1 if a vehicle should not come to rest in its way
IS_GUESS = 13  # 1 for an oncoming disc where there is no map: its track is only a guess
IS_DOUBTFUL = 14  # 1 for an oncoming object that is taken to keep to its side, wherever that is
SURE_SPEED = 15  # the least that it can have had when it was measured
MOVER_COLUMNS = 16
CUT = 2  # after a place's x and y: how far the leg from there may be from the true track
