"""A simulated study with known true rates, written as the files that real devices and people make."""
