"""One move a file. Each leaves the posterior unchanged."""
