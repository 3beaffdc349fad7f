"""The smallest and the largest simplex that hold the samples."""
