"""An outbreak's costs on a network, and the cheapest legs under them. Knows no vet or dairy."""
