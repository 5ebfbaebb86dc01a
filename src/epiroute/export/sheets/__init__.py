"""Route sheets: for each site a PDF to print in black and white.

In: a `PlanView`. Out: each file's path and bytes. Lengths on paper are in points, of 1/72 inch.
The phone page shares the words, which are in `briefing`, `stops`, `way` and the cautions. Those draw nothing.
"""
