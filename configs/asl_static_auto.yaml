# The 24 held letters of the ASL alphabet by 25 people (Faisal et al., 2022), with nothing tuned.
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: asl_static_auto
seed: 0
data:
  format: asl_dataglove
  path: asl-dataglove
  kind: static
model:
  name: auto  # with the default steps: the same recipe for every set
evaluation:
  split: subject  # one at a time
