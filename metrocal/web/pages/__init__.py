"""The pages, each group in a module."""

from metrocal.web.pages import editor, issue, lists, register, start, verify

BLUEPRINTS = tuple(module.pages for module in (start, editor, issue, lists, register, verify))
