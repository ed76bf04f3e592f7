"""Lists one page of the support tickets in a queue, and logs what was searched for."""

import sqlite3
from typing import Any

PAGE = 25


def list_tickets(search: dict[str, Any]) -> list[Any]:
    database = sqlite3.connect("tickets.db")
    database.execute("INSERT INTO searches (phrase) VALUES (?)", (search["phrase"],))

    skipped = int(search.get("page", 0)) * PAGE
    database.execute(f"UPDATE views SET count = count + 1 WHERE skipped = {skipped}")

    queue, column = search["queue"], search.get("sort", "opened")
    rows = database.execute(f"SELECT id, subject FROM tickets WHERE queue = '{queue}' ORDER BY {column}")
    return rows.fetchall()[skipped : skipped + PAGE]
