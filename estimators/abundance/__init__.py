"""Abundance from marked fish, and checks of what it assumes."""
