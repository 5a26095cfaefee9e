"""Configs, splits, evaluation, sweeps, tracking and reports."""
