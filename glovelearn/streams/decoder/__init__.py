"""The decoder: a small network scores each moment, and a Viterbi search decides where and what together."""
