"""Each rule as the evaluator checks it. The search states it a second time, in a file of the same name."""
