"""The pages. They draw what the API gives, and load nothing from another host."""
