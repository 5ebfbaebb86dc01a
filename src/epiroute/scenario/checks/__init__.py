"""What must hold between the tables, and what is likely a slip."""
