"""Stores a string that declares ISO-8859-1 through a pool, and prints it again.

It takes "insert" or "copy", and "codec" for the codec of docs/asyncpg.md.
"""

import asyncio
import sys

import asyncpg

from xmlb_codec import register_xmlb

DOC = '<?xml version="1.0" encoding="ISO-8859-1"?><a>ü</a>'


async def main() -> None:
    init = register_xmlb if "codec" in sys.argv else None
    async with asyncpg.create_pool(init=init, min_size=1) as pool:
        if "copy" in sys.argv:
            await pool.copy_records_to_table(
                "orders", columns=["doc"], records=[(DOC,)]
            )
        else:
            await pool.execute("INSERT INTO orders (doc) VALUES ($1)", DOC)
        print(await pool.fetchval("SELECT doc FROM orders ORDER BY id DESC LIMIT 1"))


asyncio.run(main())
