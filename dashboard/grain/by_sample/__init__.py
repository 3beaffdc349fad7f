"""Groups of samples and each sample's own peaks: their controls, and the results that other pages use."""
