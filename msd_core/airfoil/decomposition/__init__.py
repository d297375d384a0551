"""The split of one snapshot, stage by stage."""
