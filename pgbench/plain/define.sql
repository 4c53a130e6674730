-- Plain columns, as in stock pgbench but without the filler: the columns, how to make a row, and how to read each field.
SELECT
    $$aid integer, bid integer, abalance integer$$ AS account_columns,
    $$tid integer, bid integer, tbalance integer$$ AS teller_columns,
    $$bid integer, bbalance integer$$ AS branch_columns,
    $$tid integer, bid integer, aid integer, delta integer, mtime timestamptz$$ AS history_columns,
    $$aid, bid, 0$$ AS account,
    $$aid$$ AS account_id,
    $$abalance$$ AS account_balance,
    $$bid$$ AS account_branch,
    $$aid, bid, 7 AS abalance$$ AS account_changed,
    $$accounts::text$$ AS account_text,
    $$tid, bid, 0$$ AS teller,
    $$tid$$ AS teller_id,
    $$tbalance$$ AS teller_balance,
    $$bid, 0$$ AS branch,
    $$bid$$ AS branch_id,
    $$bbalance$$ AS branch_balance,
    $$delta$$ AS delta
\gset
