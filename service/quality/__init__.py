"""Flags, rulings, and what the detections say about devices. Nothing here removes a record."""
