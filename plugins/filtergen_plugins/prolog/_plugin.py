"""The hooks by which the host finds the Prolog."""
