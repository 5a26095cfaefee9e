"""How a gap in a stream is marked for the loops that follow it."""

BREAK = -1.0  # the step of a frame that follows a gap or a restart of the clock
LONGEST_STEP = 0.5  # seconds between two frames; more is a gap
