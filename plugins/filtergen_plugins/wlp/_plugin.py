"""The hooks by which the host finds weighted logic programming."""
