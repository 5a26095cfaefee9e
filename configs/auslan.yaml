# Ninety-five Auslan signs by one signer in nine sessions, on two gloves with trackers (Kadous, 2002).
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: auslan
seed: 0
data:
  format: auslan
  path: auslan-hq
steps:
  - resample: {length: 32}
  - standardize
model:
  name: kernel_elm
  kernel: dtw_rbf
  C: auto                   # both are chosen on the training sessions
  gamma: auto
evaluation:
  split: holdout
  test_sessions: [5, 6, 7, 8, 9]  # trains on 1 to 4
