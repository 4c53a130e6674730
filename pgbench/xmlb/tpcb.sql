\set aid random(1, :accounts)
\set bid random(1, :branches)
\set tid random(1, 10 * :branches)
\set delta random(-5000, 5000)
BEGIN;
UPDATE accounts SET data = xmlb_set(data, '/accounts/abalance', (xmlb_int(data, '/accounts/abalance') + :delta)::text)
WHERE xmlb_int(data, '/accounts/aid') = :aid;
SELECT xmlb_int(data, '/accounts/abalance') FROM accounts
WHERE xmlb_int(data, '/accounts/aid') = :aid;
UPDATE tellers SET data = xmlb_set(data, '/tellers/tbalance', (xmlb_int(data, '/tellers/tbalance') + :delta)::text)
WHERE xmlb_int(data, '/tellers/tid') = :tid;
UPDATE branches SET data = xmlb_set(data, '/branches/bbalance', (xmlb_int(data, '/branches/bbalance') + :delta)::text)
WHERE xmlb_int(data, '/branches/bid') = :bid;
INSERT INTO history VALUES (format('<history><tid>%s</tid><bid>%s</bid><aid>%s</aid><delta>%s</delta><mtime>%s</mtime></history>',
    :tid::bigint, :bid::bigint, :aid::bigint, :delta::bigint, now())::xmlb);
END;
