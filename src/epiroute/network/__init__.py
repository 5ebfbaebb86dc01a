"""A road map as arrays. It is prepared once per map, and no outbreak changes it."""
