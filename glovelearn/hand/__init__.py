"""Glove layouts, the skeleton and joint angles."""
