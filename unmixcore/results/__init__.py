"""What a fit gives: its end members and abundances, and their bands."""
