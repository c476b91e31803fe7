"""Length at age, growth between captures, and weight at length."""
