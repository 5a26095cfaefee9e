# The 24 held letters of the ASL alphabet by 25 people (Faisal et al., 2022). Five flex sensors cannot see
# fingers spread or cross, so letters such as r, u and v are hard to tell apart.
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: asl_static
seed: 0
data:
  format: asl_dataglove
  path: asl-dataglove
  kind: static
steps:
  - select: {channels: ["flex*", "acc*"]}  # bend and tilt; in a still hand the motion channels are noise
  - posture                 # one median frame per take
  - standardize
model:
  name: kernel_elm
  kernel: rbf
  C: auto                   # both are chosen inside each training fold, by subject
  gamma: auto
evaluation:
  split: subject
  folds: 5                  # leave this out to test one subject at a time, in five times as long
