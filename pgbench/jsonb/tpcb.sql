\set aid random(1, :accounts)
\set bid random(1, :branches)
\set tid random(1, 10 * :branches)
\set delta random(-5000, 5000)
BEGIN;
UPDATE accounts SET data = jsonb_set(data, '{abalance}', to_jsonb((data -> 'abalance')::bigint + :delta))
WHERE (data -> 'aid')::bigint = :aid;
SELECT (data -> 'abalance')::bigint FROM accounts
WHERE (data -> 'aid')::bigint = :aid;
UPDATE tellers SET data = jsonb_set(data, '{tbalance}', to_jsonb((data -> 'tbalance')::bigint + :delta))
WHERE (data -> 'tid')::bigint = :tid;
UPDATE branches SET data = jsonb_set(data, '{bbalance}', to_jsonb((data -> 'bbalance')::bigint + :delta))
WHERE (data -> 'bid')::bigint = :bid;
INSERT INTO history VALUES (jsonb_build_object('tid', :tid::bigint, 'bid', :bid::bigint, 'aid', :aid::bigint, 'delta', :delta::bigint, 'mtime', now()));
END;
