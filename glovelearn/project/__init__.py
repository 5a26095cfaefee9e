"""One folder with a glove's recordings, config and models, and what can be done in it step by step."""
