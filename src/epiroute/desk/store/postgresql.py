"""The desk's database in PostgreSQL."""

from collections.abc import Hashable

from sqlalchemy import URL, Connection, create_engine

from epiroute.errors import InputError

_CONNECT_S = 10
_POOL_SIZE = 10


class PostgreSQL:
    """Its mark is the transaction that last wrote the row of desk_state. Each writer does so."""

    def __init__(self, url: URL, wait_s: float) -> None:
        self.name = url.set(query={}).render_as_string(hide_password=True)
        try:
            self.engine = create_engine(
                url,
                # Each statement has its own snapshot anyway, so a reader saves BEGIN and COMMIT.
                isolation_level="AUTOCOMMIT",
                pool_pre_ping=True,
                pool_size=_POOL_SIZE,
                max_overflow=0,  # An overflow connection logs in anew for each use.
                pool_timeout=wait_s,
                connect_args={"connect_timeout": _CONNECT_S},
            )
        except ImportError:
            raise InputError('Run pip install "epiroute[postgres]". PostgreSQL needs this driver.') from None

    def is_absent(self) -> bool:
        return False  # Connecting says so, with the server's own reason.

    def create_if_absent(self) -> None:
        pass

    def close(self) -> None:
        self.engine.dispose()

    def mark(self, connection: Connection) -> Hashable:
        return connection.exec_driver_sql("select xmin from desk_state").scalar()

    def before_writing(self, connection: Connection) -> None:
        connection.execution_options(isolation_level="READ COMMITTED")

    def lock(self, connection: Connection) -> tuple[Hashable, Hashable]:
        before = connection.exec_driver_sql("select xmin from desk_state for update").scalar()
        own = connection.exec_driver_sql("update desk_state set revision = revision returning xmin").scalar()
        return before, own

    def after_writing(self, connection: Connection) -> None:
        pass
