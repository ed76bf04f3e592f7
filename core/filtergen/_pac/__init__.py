"""PAC reasoning by itself: knowledge bases and scenes from files, and the answer to one query."""
