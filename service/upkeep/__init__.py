"""What a service does for itself when nobody is watching: backups and alerts."""
