"""The server, and what all visitors share: the cache and the queue of long work."""
