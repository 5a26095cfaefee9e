# Up, down, left and right with one wrist IMU, facing anywhere and with the palm turned anyhow.
# Statistics of raw readings fail there (kmeans_stats.yaml); in the wearer's own frame the four are plain.
# Simulated data: the scores show that the pipeline works, and say nothing about a real sensor.
name: shimmer_world
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation:
    {gestures: swipes, layout: wrist, level: raw, calibrated: true, hand_orientation: free, repetitions: 10}
steps:
  - fuse
  - remove_gravity
  - world_frame
  - normalize_heading  # x is where the arm pointed as the take began, y left, z up
  - select: {channels: ["*_linear_acc_*"]}
  - resample: {length: 8}  # left and back differs from right and back mainly in order, which statistics lose
model:
  name: kmeans
  metric: cityblock
evaluation:
  split: subject
