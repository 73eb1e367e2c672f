"""The trials behind tools/map-trials."""
