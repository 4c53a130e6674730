"""Alembic's environment. It takes "-x recipe=yes" and "-x schemas=yes"."""

from alembic import context
from sqlalchemy import Column, Integer, MetaData, Table, create_engine

from alembic_recipe import include_name

metadata = MetaData()
Table("customers", metadata, Column("id", Integer, primary_key=True))

with create_engine("postgresql+psycopg://").begin() as connection:
    options = context.get_x_argument(as_dictionary=True)
    context.configure(
        connection,
        target_metadata=metadata,
        include_name=include_name if "recipe" in options else None,
        include_schemas="schemas" in options,
    )
    context.run_migrations()
