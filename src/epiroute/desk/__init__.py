"""The crisis desk: a web app in which a new case becomes new routes."""
