-- jsonb: the columns, how to make a row, and how to read each field.
SELECT
    $$data jsonb$$ AS account_columns,
    $$data jsonb$$ AS teller_columns,
    $$data jsonb$$ AS branch_columns,
    $$data jsonb$$ AS history_columns,
    $$jsonb_build_object('aid', aid, 'bid', bid, 'abalance', 0)$$ AS account,
    $$(data -> 'aid')::bigint$$ AS account_id,
    $$(data -> 'abalance')::bigint$$ AS account_balance,
    $$(data -> 'bid')::bigint$$ AS account_branch,
    $$jsonb_set(data, '{abalance}', '7') AS data$$ AS account_changed,
    $$data::text$$ AS account_text,
    $$jsonb_build_object('tid', tid, 'bid', bid, 'tbalance', 0)$$ AS teller,
    $$(data -> 'tid')::bigint$$ AS teller_id,
    $$(data -> 'tbalance')::bigint$$ AS teller_balance,
    $$jsonb_build_object('bid', bid, 'bbalance', 0)$$ AS branch,
    $$(data -> 'bid')::bigint$$ AS branch_id,
    $$(data -> 'bbalance')::bigint$$ AS branch_balance,
    $$(data -> 'delta')::bigint$$ AS delta
\gset
