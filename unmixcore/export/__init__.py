"""What a manuscript needs: tables, a report, a methods paragraph and a script."""
