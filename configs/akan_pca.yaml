# Akan (2019): each take of 7 IMUs and one EMG sensor becomes its four leading eigenvectors, 200 values.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
# For logs in his format, add: --set data.format=chunk_log --set data.path=FOLDER
#                              --set "data.pattern={subject}.txt"
name: akan_pca
seed: 0
data:
  format: simulated
  kind: dynamic
  simulation:
    gestures: phrases  # a circle, a slow fist, and the thumb to the lip
    layout: akan7
    level: raw
    calibrated: true
    rate_hz: 20
steps:
  - resample: {rate_hz: 20}      # his logger polls at uneven times
  - median_filter: {width: 5}    # removes its impulse noise
  - minmax: {per_take: true}     # each channel from 0 to 1, so that EMG counts do not rule the covariance
  - eigenvectors: {n_components: 4}
model:
  name: kernel_elm  # the thesis ends at the features and names no classifier
  kernel: rbf
evaluation:
  split: subject
