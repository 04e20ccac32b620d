"""Step one: what the user passed, in terms that are no library's own."""
