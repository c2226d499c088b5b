"""The inner loops of dual block ascent. `machine_code.py` compiles them on first use."""
