"""Drops every table that SQLAlchemy finds. With "recipe" it follows the manual."""

import sys

from sqlalchemy import MetaData, create_engine

from sqlalchemy_recipe import drop_tables

engine = create_engine("postgresql+psycopg://")
if "recipe" in sys.argv:
    drop_tables(engine)
else:
    metadata = MetaData()
    metadata.reflect(engine)
    metadata.drop_all(engine)
