-- The type has no setter, so an update builds the document again, which needs no further parse.
\set aid random(1, :accounts)
\set bid random(1, :branches)
\set tid random(1, 10 * :branches)
\set delta random(-5000, 5000)
BEGIN;
UPDATE accounts SET data = xmlelement(name accounts, xmlforest(
    :aid::bigint AS aid,
    (xpath('/accounts/bid/text()', data))[1]::text::bigint AS bid,
    (xpath('/accounts/abalance/text()', data))[1]::text::bigint + :delta AS abalance))
WHERE (xpath('/accounts/aid/text()', data))[1]::text::bigint = :aid;
SELECT (xpath('/accounts/abalance/text()', data))[1]::text::bigint FROM accounts
WHERE (xpath('/accounts/aid/text()', data))[1]::text::bigint = :aid;
UPDATE tellers SET data = xmlelement(name tellers, xmlforest(
    :tid::bigint AS tid,
    (xpath('/tellers/bid/text()', data))[1]::text::bigint AS bid,
    (xpath('/tellers/tbalance/text()', data))[1]::text::bigint + :delta AS tbalance))
WHERE (xpath('/tellers/tid/text()', data))[1]::text::bigint = :tid;
UPDATE branches SET data = xmlelement(name branches, xmlforest(
    :bid::bigint AS bid,
    (xpath('/branches/bbalance/text()', data))[1]::text::bigint + :delta AS bbalance))
WHERE (xpath('/branches/bid/text()', data))[1]::text::bigint = :bid;
INSERT INTO history VALUES (xmlelement(name history, xmlforest(
    :tid::bigint AS tid, :bid::bigint AS bid, :aid::bigint AS aid, :delta::bigint AS delta, now() AS mtime)));
END;
