"""The three jobs and their rules: vets' rounds, milk collection and carcass transport."""
