# A search over the DTW kernel ELM's settings: `glovelearn sweep configs/sweep_elm_dtw.yaml`.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: sweep_elm_dtw
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation: {subjects: 8, repetitions: 2}  # see docs/simulator.md
steps:
  - select: {channels: ["upper_arm*", "forearm*", "palm*"]}
  - relative_orientation
  - resample: {length: 24}
model:
  name: kernel_elm
  kernel: dtw_rbf
evaluation:
  split: subject       # trials are scored one subject at a time
  test_fraction: 0.25  # of the subjects, kept from every trial to score the winner
search:                # left out, it is C and gamma around the values that `auto` picks
  model.C: {low: 0.1, high: 10000, log: true}
  model.gamma: {low: 0.001, high: 1, log: true}
  steps.resample.length: [12, 24, 32]
