"""From the store to stored results, on demand or on a schedule."""
