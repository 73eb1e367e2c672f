"""Rides on which the speed and the view are hard to know, drawn at random, and how honest reports are."""
