"""A seeded replay of an outbreak, planned again after every event and checked after every plan."""
