"""A filter as JSON Schema, for a gateway.

The schema never rejects what the filter accepts. It is called complete only if the converse is shown too.
Both claims are for documents nested at most 100 deep: a filter's shortcut may pass deeper parts unread.
"""

from filtergen_filters._schema.document import SchemaRenderer

__all__ = ["SchemaRenderer"]
