"""Large values, such as a register or a plan: compressed, and stored once under their digest."""

import hashlib
from typing import NamedTuple

from sqlalchemy import Connection, select
from zlib_ng import zlib_ng

from epiroute.desk.store.tables import documents


class Document(NamedTuple):
    digest: str
    compressed: bytes

    @classmethod
    def of(cls, content: bytes) -> "Document":
        return cls(hashlib.sha256(content).hexdigest(), zlib_ng.compress(content, 2))

    @classmethod
    def fetch(cls, connection: Connection, digest: str) -> "Document":
        found = connection.execute(select(documents.c.content).where(documents.c.digest == digest))
        return cls(digest, found.scalar_one())

    def content(self) -> bytes:
        return zlib_ng.decompress(self.compressed)

    def keep(self, connection: Connection) -> str:
        if not connection.scalar(select(documents.c.digest).where(documents.c.digest == self.digest)):
            connection.execute(documents.insert().values(digest=self.digest, content=self.compressed))
        return self.digest
