"""From a user's files to a scenario.toml, with no text editor. `epiroute init` and the desk both use it.

In: files, and the user's choices, which make a `Draft`. Out: a `Review` of how the readers understand that
draft, with a remedy as data for each of their messages; and in the end the scenario itself.
"""
