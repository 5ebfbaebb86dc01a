"""What other units are worth in metric ones, for reading tables and for writing to people."""

KM_PER_MILE = 1.609344
M_PER_FOOT = 0.3048
KG_PER_POUND = 0.45359237
L_PER_US_GALLON = 3.785411784
L_PER_UK_GALLON = 4.54609
MILK_KG_PER_L = 1.03
