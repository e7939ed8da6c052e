"""Remote files: from the mirror, the cache or the network, over one shared transport."""
