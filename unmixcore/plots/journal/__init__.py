"""The figure for a paper, drawn by Matplotlib at its printed size. It is loaded only when one is made."""
