"""What leaves the dashboard and comes back: links, projects and downloads."""
