"""Total and natural mortality from ages, lengths and life history."""
