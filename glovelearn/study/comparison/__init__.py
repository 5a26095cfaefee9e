"""Several configs on the same folds, and how each depends on its subjects and its sensors."""
