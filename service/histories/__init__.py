"""From the daily summary and the handlings to annual encounter histories."""
