"""Inner parts of earlier releases that were deleted with the code that used them. None was public."""

REMOVED = {
    "io.evidence": "closure",
    "io.extras": "without_extras",
    "io.named": "NamedHeader headless_table",
    "io.neighbours": "completing_notes",
    "io.runs": "rows_beneath",
    "methods.bayes.remarks": "limit_warnings",
    "pigments.builtin": "builtin_ratio builtin_taxon",
}
