"""The one exception that stands for a user's mistake."""


class FiltergenError(Exception):
    """Nothing could be written. The message names the file, the line where there is one, and the cause."""
