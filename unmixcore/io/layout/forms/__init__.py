"""Tables without one row of sizes: in long form, with sizes in every record, or folded into panels."""
