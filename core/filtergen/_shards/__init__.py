"""A corpus in shards: packing them, keeping them on the disk, and working on them in any executor."""
