# The Shimmer slides: up, down, left and right from one wrist sensor, by 36 statistics and k-means.
# Simulated data: the scores show that the pipeline works, and say nothing about a real sensor.
name: shimmer_kmeans
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation:
    gestures: swipes
    layout: wrist
    level: raw               # accelerometer, gyro and magnetometer
    calibrated: true
    hand_orientation: fixed  # with free, these features fail; shimmer_world.yaml has steps that do not
    subjects: 1              # as in the slides' first row: one wearer, 40 takes
    sessions: 1
    repetitions: 10
steps:
  - statistics: {names: [mean, median, rms, std]}  # of each of the nine channels
  - standardize
model:
  name: kmeans  # each cluster is named after the commonest training label in it
  metric: cityblock
  n_clusters: 4
evaluation:
  split: kfold
  folds: 5
