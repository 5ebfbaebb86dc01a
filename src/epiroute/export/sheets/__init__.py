"""Route sheets: for each site a PDF to print in black and white."""
