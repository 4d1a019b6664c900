"""One test that is stored under two names."""
