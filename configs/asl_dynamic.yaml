# Sixteen moving ASL signs by 25 people, on five flex sensors and one IMU (Faisal et al., 2022).
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: asl_dynamic
seed: 0
data:
  format: asl_dataglove
  path: asl-dataglove
  kind: dynamic             # j, z and the 14 words
steps:
  - relative_orientation    # tilt and turn, whichever way the signer faces
  - median_filter: {width: 5}  # the flex sensors spike
  - resample: {length: 32}  # from 150 frames, which makes DTW 22 times cheaper
  - standardize             # or the flex counts would drown the IMU
model:
  name: kernel_elm
  kernel: dtw_rbf
  C: auto                   # both are chosen inside each training fold, by subject
  gamma: auto
evaluation:
  split: subject
  folds: 5
