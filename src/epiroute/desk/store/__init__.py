"""The desk's database.

In: the path of a SQLite file, or the URL of a PostgreSQL database. Out: transactions on an up-to-date
schema, with the documents, the log and the tokens that it holds.
"""
