# The whole chain of Fang et al. (2017): 18 × 9 raw readings, calibration, EKF, 54 Euler angles, kernel ELM.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: fang_raw
seed: 0
data:
  format: simulated
  kind: static
  simulation: {layout: fang18, level: raw, subjects: 6, repetitions: 5}
steps:
  # Fitted to a simulated calibration session of the same glove, not copied from the planted errors.
  # For a real glove, run `glovelearn calibrate` and write {file: glove.json}.
  - calibrate: {simulation: {layout: fang18}}
  - fuse: {method: ekf, keep_raw: false}  # gated: false gives the paper's plain filter
  - posture
  - euler_angles  # they change with the way the wearer faces; relative_orientation does not
  - standardize
model:
  name: kernel_elm
  kernel: rbf
  C: auto
  gamma: auto
evaluation:
  split: subject
