"""Alembic runs this file, on the connection that `Database` hands it."""

from alembic import context

from epiroute.desk.store.tables import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"], version_table=VERSION_TABLE, transactional_ddl=True
)
with context.begin_transaction():
    context.run_migrations()
