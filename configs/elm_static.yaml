# Ten number postures on an 18-IMU glove, by an ELM with random hidden nodes (Fang et al., 2017).
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: elm_static
seed: 0
data:
  format: simulated
  kind: static
  simulation: {subjects: 6, repetitions: 5}  # see docs/simulator.md
steps:
  - joint_angles: {layout: fang18}  # for the paper's 54 Euler angles, write euler_angles instead
  - standardize
model:
  name: elm
  n_hidden: 300
  activation: sigmoid  # or tanh, rbf
  C: auto              # chosen inside each training fold
evaluation:
  split: subject  # each wearer in turn is the stranger who is tested
