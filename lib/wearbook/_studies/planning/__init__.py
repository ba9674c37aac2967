"""The parts of a plan that several models share: remaining life, risk and the forecast."""
