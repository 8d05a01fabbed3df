"""HTML in which text stays text: whatever is not `Markup` is escaped."""

import html


class Markup(str):
    __slots__ = ()


def joined(*children: str | None) -> Markup:
    return Markup("".join(child if isinstance(child, Markup) else html.escape(child) for child in children if child))


def opening(name: str, /, **attributes: str) -> Markup:
    """An element that has no content. `css` is its class, and _ in a name stands for -."""
    pairs = (("class" if key == "css" else key.replace("_", "-"), value) for key, value in attributes.items())
    return Markup(f"<{name}" + "".join(f' {key}="{html.escape(value)}"' for key, value in pairs) + ">")


def element(name: str, /, *children: str | None, **attributes: str) -> Markup:
    """Nothing at all if it would be empty."""
    content = joined(*children)
    return Markup(f"{opening(name, **attributes)}{content}</{name}>" if content else "")
