"""The model behind `auto`, `drift`, the count and the intervals: end members that vary from sample to sample.

`variation` finds the mixing plane and each sample's place on it. `simplices` weighs the simplices in that
plane. `estimate` joins the two.
"""
