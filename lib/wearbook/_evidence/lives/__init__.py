"""How long parts lasted, or have lasted so far."""
