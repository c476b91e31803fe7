"""Ages: corrected, shared out by a key, or read from a growth curve."""
