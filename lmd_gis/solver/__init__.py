"""Arrays in, routes out. The search is compiled; the evaluator that checks its result is plain Python."""
