\set aid random(1, :accounts)
SELECT xmlb_int(data, '/accounts/abalance') FROM accounts
WHERE xmlb_int(data, '/accounts/aid') = :aid;
