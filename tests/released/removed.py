"""Inner parts of earlier releases that were deleted with the code that used them. None was public."""

REMOVED = {
    "methods.bayes.remarks": "limit_warnings",
}
