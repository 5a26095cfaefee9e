# Ten number postures on an 18-IMU glove, by an SVM. Compare with elm_static.yaml and kelm_static.yaml.
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: svm_static
seed: 0
data:
  format: simulated
  kind: static
  simulation: {subjects: 6, repetitions: 5}  # see docs/simulator.md
steps:
  - joint_angles: {layout: fang18}  # for the paper's 54 Euler angles, write euler_angles instead
  - standardize
model:
  name: svm
  kernel: rbf
  C: auto      # both are chosen inside each training fold
  gamma: auto
evaluation:
  split: subject  # each wearer in turn is the stranger who is tested
