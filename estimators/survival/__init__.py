"""Constant-rate survival from encounter histories: `joint`, `cjs` and `informed`."""
