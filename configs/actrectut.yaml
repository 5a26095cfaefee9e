# Eleven arm gestures in one 33-minute stream (Bulling, Blanke and Schiele, 2014). The arm also moves between
# them, so no threshold finds them all. Run with --set data.path=<the set's folder>.
name: actrectut
seed: 0
data:
  path: actrectut
  pattern: "{subject}_gesture/data.mat"
  rate_hz: 32
continuous:
  background: [1]  # the label of frames without a gesture
model:
  name: kernel_elm
  kernel: dtw_rbf
evaluation:
  split: kfold     # stretches of time, cut between gestures: the test repetitions are never trained on
  folds: 4
