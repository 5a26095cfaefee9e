# Twenty-four postures by eight people on a CyberGlove II (Simão, Neto and Gibaru, UC2017).
# docs/public-data.md says where to get them. Run with --set data.path=<the set's folder>.
name: uc2017
seed: 0
data:
  format: uc2017            # reads the authors' choice of channels: 22 joints and one tracker angle
  path: uc2017-static
  kind: static
steps:
  - standardize
model:
  name: kernel_elm
  kernel: laplacian         # unlike rbf, it forgives one sensor that sits differently on a new hand
  C: auto                   # both are chosen inside each training fold, by user
  gamma: auto
evaluation:
  split: subject            # each user in turn is the stranger who is tested
