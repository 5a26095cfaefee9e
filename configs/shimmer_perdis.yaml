# The Shimmer slides' method on real wrist recordings: two people repeating five movements, or keeping still.
# Data: Xochicale, Baber and Oussalah, PerDis 2016. Run with --set data.path=<its folder>.
name: shimmer_perdis
seed: 0
data:
  format: shimmer
  path: shimmer_perdis
  pattern: "{subject}/*.csv"
  files:  # names hold only the time of day; the two corrupt files, 1314 and 1332, are left out
    p04/ShimmerData1311*: static
    p04/ShimmerData1312*: horizontal
    p04/ShimmerData1315*: diagonal
    p04/ShimmerData1318*: circular
    p04/ShimmerData1319*: eight
    p05/ShimmerData1335*: horizontal
    p05/ShimmerData1336*: vertical
    p05/ShimmerData1337*: diagonal
    p05/ShimmerData1338*: circular
    p05/ShimmerData1339*: eight
  kind: dynamic
  channels: ["acc_?", "gyr_?", "mag_?"]
  # A person has one recording of each movement, so fifths of it stand in for takes. No window spans two.
  windows: {seconds: 2, overlap: 0.5, blocks: 5}
steps:
  - statistics: {names: [mean, median, rms, std]}
  - standardize
model:
  name: kmeans
  metric: cityblock
  n_clusters: 10  # one for each person's way of making each movement
evaluation:
  split: kfold  # the same people, and the same recordings, are on both sides
  folds: 5
