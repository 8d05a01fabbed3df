"""What a day is: the field catalogue, settings, the project, its validation, and the plan."""
