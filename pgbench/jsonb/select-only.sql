\set aid random(1, :accounts)
SELECT (data -> 'abalance')::bigint FROM accounts
WHERE (data -> 'aid')::bigint = :aid;
