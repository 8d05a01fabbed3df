"""What compiled code shares: the decorators in `compiling`, `references`, and the table of `legs`.

The other modules are the machinery behind the decorators.
"""
