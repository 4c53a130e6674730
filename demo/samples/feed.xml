<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <title>Shop news</title>
  <entry>
    <title>The first 新茶 of the year</title>
    <updated>2025-04-20T09:00:00+09:00</updated>
  </entry>
  <entry>
    <title>Teapots are back in stock</title>
    <updated>2025-03-01T12:30:00Z</updated>
  </entry>
</feed>
