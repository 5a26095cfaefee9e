"""Classifiers, as scikit-learn estimators whose learned state is plain arrays."""
