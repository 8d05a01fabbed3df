"""Each rule as the search keeps it. The evaluator states it a second time, in a file of the same name."""
