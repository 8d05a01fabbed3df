"""A route's schedule, cost and broken rules, worked out plainly and apart from the search.

Every figure that a plan reports comes from here.
"""
