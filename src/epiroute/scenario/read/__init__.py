"""Users' tables to farms, sites, cases and zones."""
