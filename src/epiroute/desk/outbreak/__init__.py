"""The situation as the desk knows it: the register, with the operators' edits laid over it.

In: a scenario's `Inputs`, changes and uploaded tables. Out: a `State`, which holds today's `Scenario` and
the conflicts between the edits and the register.
"""
