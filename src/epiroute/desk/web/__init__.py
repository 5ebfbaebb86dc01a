"""The desk over HTTP: a JSON API, and the page that uses it.

In: a `Desk`, and requests with a token. Out: JSON, downloads, and the page's static files.
"""
