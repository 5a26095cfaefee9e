"""Finding gestures in time: the decoder, thresholds on activity, and the scoring of events."""
