"""Stand-ins for parts of the standard library, in plain Python, which the specialiser follows as source."""
