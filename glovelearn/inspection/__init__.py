"""Getting to know recordings before training: what they hold, what is wrong, and a first config."""
