"""How far a pigment fit can be trusted."""
