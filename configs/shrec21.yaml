# Seventeen held, moving and fine gestures of a tracked hand, with free movement between them (Caputo et al.,
# 2021). Run with --set data.path=<the set's folder>/training_set --set data.test_path=<the set's folder>/test_set.
name: shrec21
seed: 0
data:
  format: shrec21
  path: shrec21/training_set
  test_path: shrec21/test_set  # the contest's own split
continuous: true
model:
  name: auto  # labels cut takes; in a stream, the decoder finds and names the gestures
evaluation:
  split: holdout
