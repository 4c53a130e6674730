\set aid random(1, :accounts)
SELECT abalance FROM accounts
WHERE aid = :aid;
