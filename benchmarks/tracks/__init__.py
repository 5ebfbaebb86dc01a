"""`epiroute tracks` on simulated GPS logs: how many calls it finds, and how fast."""
