"""Single values as people and programs write them: numbers, dates, times and time zones."""
