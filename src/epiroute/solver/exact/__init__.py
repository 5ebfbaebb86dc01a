"""Methods that prove a schedule the cheapest."""
