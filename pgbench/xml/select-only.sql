\set aid random(1, :accounts)
SELECT (xpath('/accounts/abalance/text()', data))[1]::text::bigint FROM accounts
WHERE (xpath('/accounts/aid/text()', data))[1]::text::bigint = :aid;
