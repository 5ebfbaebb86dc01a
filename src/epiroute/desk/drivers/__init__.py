"""The driver's page: what one vehicle may see, and what its driver reports.

Out: a vehicle's trips from the latest plan, in the words of its sheets, with the messages and stop orders
that concern it. In: entries made on a phone, perhaps long ago and perhaps sent twice, which become calls.
Times of calls are local and to the minute. Times of contact are in UTC.
"""
