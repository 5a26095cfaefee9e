# Training and evaluation on long recordings: raw readings are fused as they would be live, and every test
# stream is played to the streaming recogniser.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: continuous
seed: 0
data:
  format: simulated  # for your own streams: path, pattern, and label_column or continuous.annotations
  kind: dynamic
  simulation: {gestures: swipes, layout: wrist, level: raw, calibrated: true, subjects: 4, repetitions: 5}
continuous:
  background: [rest]
  find: auto         # thresholds where they suffice, and else a learned spotter
steps:
  - fuse: {keep_raw: false}  # follows every frame; the other steps wait for a closed segment
  - relative_orientation
  - resample: {length: 24}
model:
  name: kernel_elm
  kernel: dtw_rbf
evaluation:
  split: subject
