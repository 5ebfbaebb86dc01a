"""The situation as the desk knows it: the register, with the operators' edits laid over it."""
