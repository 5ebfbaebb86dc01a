"""Jobs whose trips go from a site along several farms and back: `visits` and `collection`.

A job's orders go in. Out come its schedules, with dates and local times, and the farms that are left out.
"""
