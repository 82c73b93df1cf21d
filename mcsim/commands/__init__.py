"""One module for each command. Each has `register`, and imports what is heavy only when it runs."""
