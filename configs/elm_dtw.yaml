# Sixteen direction gestures on an 18-IMU glove, by the DTW kernel ELM of Fang et al. (2017).
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: elm_dtw
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation: {subjects: 6, repetitions: 5}  # see docs/simulator.md
steps:
  - select: {channels: ["upper_arm*", "forearm*", "palm*"]}  # the fingers only add noise to these gestures
  - relative_orientation    # unlike the 54 Euler angles, free of jumps and of the way the wearer faces
  - resample: {length: 24}  # fewer frames make DTW faster
model:
  name: kernel_elm
  kernel: dtw_rbf
  C: auto      # both are chosen inside each training fold
  gamma: auto
evaluation:
  split: subject  # each wearer in turn is the stranger who is tested
