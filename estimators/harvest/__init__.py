"""What a fishery takes, and what it may take."""
