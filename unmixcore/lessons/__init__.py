"""What the lessons of the Learn page compute, a lesson a file."""
