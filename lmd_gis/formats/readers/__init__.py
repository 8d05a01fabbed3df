"""From files as people save them to a project's tables."""
