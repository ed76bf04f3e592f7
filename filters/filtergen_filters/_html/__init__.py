"""Results as one HTML page, which loads nothing and runs no script."""

from filtergen_filters._html.page import HtmlRenderer

__all__ = ["HtmlRenderer"]
