from tools.reference import stale_pages

for page, text in stale_pages().items():
    page.write_bytes(text.encode())
