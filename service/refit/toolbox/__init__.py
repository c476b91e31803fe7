"""The estimators that read only the handlings. They run after survival and caps, and hold up neither."""
