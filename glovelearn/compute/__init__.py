"""Where results are computed and kept: the cache and the cluster."""
