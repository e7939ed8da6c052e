"""Tables as people and weather services write them. Start from `reading.read_table` and `sites.read_sites`."""
