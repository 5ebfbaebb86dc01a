"""Ruin and recreate for vehicles, after Christiaens and Vanden Berghe's slack induction by string removals.

In: the arrays of `state`, in the problem's own units. Out: the best schedule, in `SearchState.best`.

A step takes strings of neighbouring stops out of a few trips, and puts each stop back where it adds least.
Times and the order of ranks hold after every step. A load may pass its limit, for a penalty. A stop that fits
nowhere is *missing*, at a price, until a later step finds room for it. `steps` is the place to start reading.
"""
