"""One module for each command. All load at start-up, so each imports what is heavy or optional late."""
