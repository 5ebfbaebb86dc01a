"""An outbreak's costs on a network, and the cheapest legs under them. It knows no job.

In: a network, the zones and farms (`Overlay`), a vehicle's speeds (`Driving`) and penalties (`Tariff`), and
snapped stops (`Places`). Out: matrices and paths (`Router`), and a plan's legs (`legs`), in km and hours.
Searches add up *weights*: a cost in milliseconds or centimetres, and a duration in hundredths of a second,
packed into one integer. Mileposts and other lengths are in metres.
"""
