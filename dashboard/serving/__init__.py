"""The server, and what all visitors share: the cache, the job queue and the worker processes."""
