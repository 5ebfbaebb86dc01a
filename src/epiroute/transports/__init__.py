"""The planner: a scenario and its jobs go in, and a plan comes out. Start reading at `planner.py`.

Each shape of job has one planner: visits and collections in `rounds`, hauls in `hauls`. They choose the
farms, ask `routing` for matrices and legs, and ask `solver` for the order of stops. A plan's figures are in
km, hours and the job's own unit. The solver gets integers: `routing`'s cost steps and ticks, and
hundredths of the unit.
"""
