"""A simulated field season, with every fault that a service meets when it is left alone."""
