"""Jobs whose trips take one sealed load from a farm to a site.

A job's orders go in. Out come one trip for each farm, by way of a station where it needs one.
"""
