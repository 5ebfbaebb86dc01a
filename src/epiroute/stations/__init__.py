"""Proposes where fixed disinfection units should stand. Start reading at `proposal.py`.

A scenario goes in. Out come places on the quarantine border, as lon, lat, each with what it saves in the
plan's unit of cost. Inside the package, costs are in `routing`'s integer steps.
"""
