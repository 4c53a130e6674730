"""Sends as varchar the parameters that docs/clients.md says need no cast."""

from sqlalchemy import Column, MetaData, Table, create_engine, func, select

from xmlb_type import Xmlb

orders = Table("orders", MetaData(), Column("doc", Xmlb))
doc = orders.c.doc
order = '<order><to>Müller &amp; "Sons"</to></order>'

with create_engine("postgresql+psycopg://").begin() as connection:
    connection.execute(orders.insert().values(doc=order))
    with_total = func.xmlb_insert(doc, "/order", "<total>12.50</total>")
    connection.execute(orders.update().where(doc == order).values(doc=with_total))

    query = select(
        func.xmlb_text(doc, "/order/to"),
        func.xmlb_numeric(doc, "/order/total"),
        doc.op("->")("/order/total"),
    ).where(
        func.xmlb_match(doc, "/order[total = $total]", '{"total": 12.5}'),
        func.xpath_exists("/order/total", doc),
    )
    print(*connection.execute(query).one())
