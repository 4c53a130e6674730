"""Tries what docs/clients.md says of parameters. Parameters.java does the same."""

from typing import Any

from sqlalchemy import ColumnElement, Text, cast, create_engine, func, select
from sqlalchemy.types import UserDefinedType

from xmlb_type import Xmlb


class Node(UserDefinedType[str]):
    cache_ok = True

    def get_col_spec(self, **options: object) -> str:
        return "xmlb_node"


class Path(UserDefinedType[str]):
    cache_ok = True

    def get_col_spec(self, **options: object) -> str:
        return "xmlb_path"


with create_engine("postgresql+psycopg://").begin() as connection:

    def value(expression: ColumnElement[Any]) -> str:
        return connection.execute(select(cast(expression, Text))).scalar_one()

    doc = cast("<a>x</a>", Xmlb)
    # Only the native function knows upper-case().
    path = "/a[upper-case(.) = 'X']"
    root = value(func.xpath_eval("/a", "stored"))
    child = value(func.xmlstore.append_child(cast(root, Node), cast("<b/>", Xmlb)))
    print(
        value(func.xmlb_text(doc, "/a[. = $v]", '{"v": "x"}')),
        value(func.xpath_exists("/a[. = 'x']", doc)),
        value(func.xpath_exists(cast(path, Path), doc)),
        value(func.xpath_value("name()", cast(child, Node))),
    )
