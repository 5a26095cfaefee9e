# Twenty-four postures by eight people (Simão, Neto and Gibaru, UC2017), with nothing tuned.
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: uc2017_auto
seed: 0
data:
  format: uc2017
  path: uc2017-static
  kind: static
model:
  name: auto  # with the default steps: the same recipe for every set
evaluation:
  split: subject  # one at a time
