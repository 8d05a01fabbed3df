"""Finding what is wrong with a project's tables, before any street is read."""
