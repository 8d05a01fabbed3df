"""The streets as one travel mode may use them: tag rules, edges, locating, barriers and turns."""
