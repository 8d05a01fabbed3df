"""The one pipeline from a project to a plan, which the command line, the Python API and the window all run."""
