-- The built-in xml type: the columns, how to make a row, and how to read each field.
SELECT
    $$data xml$$ AS account_columns,
    $$data xml$$ AS teller_columns,
    $$data xml$$ AS branch_columns,
    $$data xml$$ AS history_columns,
    $$format('<accounts><aid>%s</aid><bid>%s</bid><abalance>0</abalance></accounts>', aid, bid)::xml$$ AS account,
    $$(xpath('/accounts/aid/text()', data))[1]::text::bigint$$ AS account_id,
    $$(xpath('/accounts/abalance/text()', data))[1]::text::bigint$$ AS account_balance,
    $$(xpath('/accounts/bid/text()', data))[1]::text::bigint$$ AS account_branch,
    $$xmlelement(name accounts, xmlforest((xpath('/accounts/aid/text()', data))[1] AS aid,
        (xpath('/accounts/bid/text()', data))[1] AS bid, 7 AS abalance)) AS data$$ AS account_changed,
    $$data::text$$ AS account_text,
    $$format('<tellers><tid>%s</tid><bid>%s</bid><tbalance>0</tbalance></tellers>', tid, bid)::xml$$ AS teller,
    $$(xpath('/tellers/tid/text()', data))[1]::text::bigint$$ AS teller_id,
    $$(xpath('/tellers/tbalance/text()', data))[1]::text::bigint$$ AS teller_balance,
    $$format('<branches><bid>%s</bid><bbalance>0</bbalance></branches>', bid)::xml$$ AS branch,
    $$(xpath('/branches/bid/text()', data))[1]::text::bigint$$ AS branch_id,
    $$(xpath('/branches/bbalance/text()', data))[1]::text::bigint$$ AS branch_balance,
    $$(xpath('/history/delta/text()', data))[1]::text::bigint$$ AS delta
\gset
