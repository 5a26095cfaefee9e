"""Searching step and model settings with Optuna."""
