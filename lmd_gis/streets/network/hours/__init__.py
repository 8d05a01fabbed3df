"""Streets, gates and turns that are open at some hours only."""
