# Up, down, left and right from one wrist sensor: 36 statistics, clustered by k-means.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: kmeans_stats
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation:
    gestures: swipes
    layout: wrist
    level: raw               # accelerometer, gyro and magnetometer
    calibrated: true
    hand_orientation: fixed  # with free, these features fail
    repetitions: 10
steps:
  - statistics: {names: [mean, median, rms, std]}  # of each of the nine channels
  - standardize
model:
  name: kmeans  # each cluster is named after the commonest training label in it
  metric: cityblock
  n_clusters: auto
evaluation:
  split: subject  # each wearer in turn is the stranger who is tested
