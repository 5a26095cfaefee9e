# Ninety-five Auslan signs by one signer in nine sessions (Kadous, 2002), with nothing tuned.
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: auslan_auto
seed: 0
data:
  format: auslan
  path: auslan-hq
model:
  name: auto  # with the default steps: the same recipe for every set
evaluation:
  split: holdout
  test_sessions: [5, 6, 7, 8, 9]  # trains on 1 to 4
