"""One scikit-learn estimator a file; `table` names them and their options."""
