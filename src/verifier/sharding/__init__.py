"""Runs numbered shards of work: here or on a cluster, and with a checkpoint or without."""
