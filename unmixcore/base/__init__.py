"""What every part needs: errors, type names, the version, and the paths of earlier releases."""
