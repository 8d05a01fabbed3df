"""From a project to the solver's input."""
