"""Expands what someone typed into a print dialog, such as "1-3, 8, 10-20/2 x2", into a job for the printer.

A range may have a step after a slash, and a final "xN" asks for N copies.
"""

LAYOUTS = {"": 1, "duplex": 2, "booklet": 4}


def _pages(part: str) -> list[int]:
    span, _, step = part.partition("/")
    first, dash, last = span.partition("-")
    if not dash:
        return [int(first)]
    pages = []
    page, end, stride = int(first), int(last), int(step) if step else 1
    while page <= end:
        pages.append(page)
        page += stride
    return pages


def print_job(request: str) -> tuple[list[int], int]:
    """The pages in printing order and the sheets that they take. A layout may follow a semicolon."""
    selection, _, layout = request.partition(";")
    ranges, _, copies = selection.partition("x")
    pages: list[int] = []
    for part in ranges.split(","):
        pages.extend(_pages(part))
    if copies:
        pages = pages * int(copies)
    per_sheet = LAYOUTS[layout.strip()]
    return pages, (len(pages) + per_sheet - 1) // per_sheet
